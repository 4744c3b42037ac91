package main

type uninstallCmd struct{}
