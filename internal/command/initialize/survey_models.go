package initialize

import (
	"bytes"
	"context"
	"encoding/xml"
	"io"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
)

// maxRoots is how many open instances of a process its caseId is judged by.
const maxRoots = 100

// What a model may not tell.
const (
	unreadGroups = "Candidate groups that come from an expression or a listener are known only from open tasks, so teams may be missing for"
	unreadCalls  = "Calls of a process that an expression names could not be followed, so that process may have got a case definition of its own"
)

func (s *survey) couldNotRead(what, process, element string) {
	s.unread[what] = append(s.unread[what], element+" in "+process)
}

func isOurs(processKey string) bool { return strings.HasPrefix(processKey, "teamsync.") }

func (s *survey) readProcesses(ctx context.Context) error {
	definitions, err := s.engine.Definitions(ctx, camunda.DefinitionQuery{LatestOnly: true})
	if err != nil {
		return err
	}
	for _, d := range slices.DeleteFunc(definitions, func(d camunda.Definition) bool { return isOurs(d.Key) }) {
		p, err := s.addProcess(ctx, d, s.engine.Model, s.engine.SomeRoots)
		if err != nil {
			return err
		}
		model, err := s.models.Get(ctx, d.ID)
		if err != nil {
			return err
		}
		p.Tagged = model.TaggedDefinition
		if model.Unread != nil {
			s.note("The model of %s could not be read, so its tasks and groups are known only from open tasks: %v.", d.Key, model.Unread)
		}
		for _, task := range model.UserTasks {
			if !task.AutoAssign {
				continue
			}
			s.addTask(p, task.CandidateGroups)
			if slices.ContainsFunc(task.CandidateGroups, bpmn.IsExpression) || len(task.CandidateGroups) == 0 && task.OtherListeners {
				s.couldNotRead(unreadGroups, d.Key, task.ID)
			}
		}
	}
	return nil
}

func (s *survey) readCMMN(ctx context.Context) error {
	definitions, err := s.engine.CMMNDefinitions(ctx)
	if camunda.RolledBack(err) {
		return nil // the engine has CMMN turned off
	}
	for _, d := range definitions {
		if _, err := s.addProcess(ctx, d, s.engine.CMMNModel, s.engine.SomeCMMNInstances); err != nil {
			return err
		}
	}
	return err
}

func (s *survey) addProcess(
	ctx context.Context, d camunda.Definition,
	readModel func(ctx context.Context, id string) ([]byte, error),
	readRoots func(ctx context.Context, key string, limit int) ([]camunda.Instance, error),
) (*process, error) {
	s.tenants[d.TenantID] = true
	p := s.processes[d.Key]
	if p == nil {
		instances, err := readRoots(ctx, d.Key, maxRoots)
		if err != nil {
			return nil, err
		}
		p = &process{Sampled: len(instances) == maxRoots}
		p.Roots, err = s.rootsOf(ctx, instances)
		if err != nil {
			return nil, err
		}
		s.processes[d.Key] = p
	}
	model, err := readModel(ctx, d.ID)
	s.scan(p, d.Key, model)
	return p, err
}

func (s *survey) addTask(p *process, groups []string) {
	p.HasTasks = true
	for _, group := range groups {
		group = strings.TrimSpace(group)
		if group != "" && !bpmn.IsExpression(group) {
			s.modeled[group] = true
		}
	}
}

// scan finds what package bpmn does not: the calls of a BPMN or CMMN model, and CMMN's human tasks.
func (s *survey) scan(p *process, key string, model []byte) {
	decoder := xml.NewDecoder(bytes.NewReader(model))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // the engine has decoded it
	inside := false
	for token, err := decoder.RawToken(); err == nil; token, err = decoder.RawToken() {
		element, _ := token.(xml.StartElement)
		attributes := map[string]string{}
		for _, a := range element.Attr {
			attributes[a.Name.Local] = a.Value
		}
		switch name := element.Name.Local; {
		case name == "process", name == "case":
			inside = attributes["id"] == key
		case !inside:
		case name == "callActivity", name == "processTask", name == "caseTask":
			p.Calls = append(p.Calls, attributes["calledElement"]+attributes["processRef"]+attributes["caseRef"])
			if bpmn.IsExpression(p.Calls[len(p.Calls)-1]) {
				s.couldNotRead(unreadCalls, key, attributes["id"])
			}
		case name == "humanTask" && bpmn.IsExpression(attributes["candidateGroups"]):
			s.addTask(p, nil)
			s.couldNotRead(unreadGroups, key, attributes["id"])
		case name == "humanTask":
			s.addTask(p, strings.Split(attributes["candidateGroups"], ","))
		}
	}
}

// rootsOf leaves out the instances that a CMMN case called.
func (s *survey) rootsOf(ctx context.Context, instances []camunda.Instance) (roots []root, err error) {
	var ids []string
	for _, instance := range instances {
		if instance.CaseInstanceID == "" {
			roots, ids = append(roots, root{ID: instance.ID, BusinessKey: instance.BusinessKey}), append(ids, instance.ID)
		}
	}
	if _, enough := countKeyed(roots); enough {
		return roots, nil
	}
	variables, err := s.engine.AllVariables(ctx, ids)
	for i, r := range roots {
		roots[i].Variables = map[string]string{}
		for name, variable := range variables[r.ID] {
			if id := caseID(variable); id != "" {
				roots[i].Variables[name] = id
			}
		}
	}
	return roots, err
}

// caseID is "" for a variable whose value cannot be one.
func caseID(variable camunda.Variable) string {
	if id, _ := variable.Name(); assignment.ValidateName("", id) == nil {
		return id
	}
	return ""
}
