package main

type teamCmd struct{}
