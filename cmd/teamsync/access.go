package main

type accessCmd struct{}
