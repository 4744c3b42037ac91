//go:build unix

package postgres

import (
	"errors"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// account is who the server runs as. The zero value is the current user.
type account struct {
	switched bool
	uid, gid uint32
}

// serverAccount is the current user, unless that is root, whom Postgres refuses.
// Then it is the owner of the data, or else an unprivileged system account.
func serverAccount(data string) (account, error) {
	if os.Geteuid() != 0 {
		return account{}, nil
	}
	if info, err := os.Stat(data); err == nil {
		if owner := info.Sys().(*syscall.Stat_t); owner.Uid != 0 {
			return account{switched: true, uid: owner.Uid, gid: owner.Gid}, nil
		}
	}
	for _, name := range []string{"postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		// On macOS these ids are negative.
		uid, uidErr := strconv.ParseInt(found.Uid, 10, 64)
		gid, gidErr := strconv.ParseInt(found.Gid, 10, 64)
		return account{switched: true, uid: uint32(uid), gid: uint32(gid)}, errors.Join(uidErr, gidErr)
	}
	return account{}, errors.New(`it cannot run as root, and there is no user "postgres" or "nobody": run teamsync as another user`)
}

// own gives a file or a tree to the account, unless it has it already.
func (a account) own(root string) error {
	if !a.switched {
		return nil
	}
	info, err := os.Stat(root)
	if err != nil || info.Sys().(*syscall.Stat_t).Uid == a.uid {
		return err
	}
	chown := func(path string) error { return os.Lchown(path, int(a.uid), int(a.gid)) }
	err = filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		return chown(path)
	})
	if err != nil {
		return err
	}
	return chown(root) // Last, since it marks the work as done.
}

// detached runs a program as the account, in a session that Ctrl-C does not reach.
func (a account) detached() *syscall.SysProcAttr {
	attr := &syscall.SysProcAttr{Setsid: true}
	if a.switched {
		attr.Credential = &syscall.Credential{Uid: a.uid, Gid: a.gid}
	}
	return attr
}
