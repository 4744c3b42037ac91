package postgres

import "syscall"

// account is always the current user: on Windows, Postgres's own programs give
// up an administrator's rights.
type account struct{ switched bool }

func serverAccount(string) (account, error) { return account{}, nil }

func (account) own(string) error { return nil }

// detached runs a program in a process group that Ctrl-C does not reach.
func (account) detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
