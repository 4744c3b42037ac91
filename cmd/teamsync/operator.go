package main

import "os/user"

// byOperator is the actor of something that a command does, with the system's account that runs it.
func byOperator(deed string) string {
	if account, err := user.Current(); err == nil {
		return deed + " by " + account.Username
	}
	return deed
}
