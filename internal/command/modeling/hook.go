package modeling

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"teamsync/bpmn"
	"teamsync/internal/base/english"
)

var errCamunda8 = errors.New("a Camunda 8 model; teamsync works with Camunda 7 and Operaton")

// Hooker adds the listener to models, or with Remove takes it out.
type Hooker struct {
	Remove bool
	Out    io.Writer
}

// Print writes the edited model. There must be just one.
func (h Hooker) Print(files []File) error {
	if len(files) != 1 {
		return fmt.Errorf("found %s, and can print only one: add -w to rewrite files, --out for an engine's models, or --check", english.Count(len(files), "model"))
	}
	return h.each(files, func(file File, _ []bpmn.UserTask) error {
		data, err := h.edit(file)
		if err == nil {
			_, err = h.Out.Write(data)
		}
		return err
	})
}

// Check lists the tasks that need editing. It returns a [RejectedError] if there are any.
func (h Hooker) Check(files []File) error {
	state, total := "not hooked", 0
	if h.Remove {
		state = "still hooked"
	}
	err := h.each(files, func(file File, tasks []bpmn.UserTask) error {
		for _, task := range tasks {
			fmt.Fprintln(h.Out, oneLine(fmt.Sprintf("%s:%d: %s is %s", file.Name, task.Line, task.ID, state)))
		}
		total += len(tasks)
		return nil
	})
	if err == nil && total > 0 {
		return RejectedError(english.Count(total, "user task") + " " + state)
	}
	return err
}

// Rewrite edits the files in place. Those that need no edit are not touched.
func (h Hooker) Rewrite(files []File) error {
	return h.save(files, func(name string, data []byte) (string, error) { return name, replaceFile(name, data) })
}

// Export writes an edited copy of each file that needs one to a folder. It overwrites nothing.
func (h Hooker) Export(files []File, dir string) error {
	return h.save(files, func(name string, data []byte) (string, error) {
		path := filepath.Join(dir, filepath.Base(name))
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return "", err
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return "", err
		}
		_, err = file.Write(data)
		return path, errors.Join(err, file.Close())
	})
}

func (h Hooker) save(files []File, write func(name string, data []byte) (path string, err error)) error {
	verb, saved := "hooked", 0
	if h.Remove {
		verb = "unhooked"
	}
	err := h.each(files, func(file File, tasks []bpmn.UserTask) error {
		if len(tasks) == 0 {
			return nil
		}
		data, err := h.edit(file)
		if err != nil {
			return err
		}
		path, err := write(file.Name, data)
		if err != nil {
			return err
		}
		saved++
		_, err = fmt.Fprintf(h.Out, "%s: %s %s\n", oneLine(path), verb, english.Count(len(tasks), "user task"))
		return err
	})
	if err == nil && saved == 0 {
		_, err = fmt.Fprintf(h.Out, "nothing to change in %s\n", english.Count(len(files), "model"))
	}
	return err
}

// each calls do with every model and its tasks that need editing. A bad file does not hold up the others.
func (h Hooker) each(files []File, do func(File, []bpmn.UserTask) error) error {
	files, failures := readable(files)
	for _, file := range files {
		var tasks []bpmn.UserTask
		for _, task := range file.Model.UserTasks {
			if h.Remove && task.Hooked || !h.Remove && task.NeedsHook() {
				tasks = append(tasks, task)
			}
		}
		err := errCamunda8
		if !file.Model.ForCamunda8() {
			err = do(file, tasks)
		}
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", file.Name, err))
		}
	}
	return failures
}

func (h Hooker) edit(file File) ([]byte, error) {
	if h.Remove {
		return file.Model.Unhook()
	}
	return file.Model.Hook()
}
