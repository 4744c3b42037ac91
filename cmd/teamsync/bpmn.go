package main

type bpmnCmd struct{}
