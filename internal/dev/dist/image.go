package main

import (
	"archive/tar"
	"bytes"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	imagetar "github.com/google/go-containerregistry/pkg/v1/tarball"
	"golang.org/x/crypto/x509roots/fallback/bundle"
)

// imageUser is a number, so that Kubernetes can tell that it is not root.
const imageUser = 10001

// image returns a file for "docker load". It has no base, so building it takes no
// registry, and there is no system in it to patch. The binary has its own time zones.
func image(version, goarch string, binary []byte) ([]byte, error) {
	content, err := imageFiles(binary)
	if err != nil {
		return nil, err
	}
	layer, err := imagetar.LayerFromOpener(func() (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(content)), nil
	}, imagetar.WithCompressedCaching)
	if err != nil {
		return nil, err
	}
	img, err := mutate.ConfigFile(empty.Image, imageConfig(version, goarch))
	if err != nil {
		return nil, err
	}
	img, err = mutate.AppendLayers(img, layer)
	if err != nil {
		return nil, err
	}
	// A version may hold a plus sign, and a tag may not.
	tag, err := name.NewTag("teamsync:" + strings.ReplaceAll(version, "+", "_"))
	if err != nil {
		return nil, fmt.Errorf("the version is no tag for an image: %w", err)
	}
	var out bytes.Buffer
	err = imagetar.Write(tag, img, &out)
	return out.Bytes(), err
}

func imageConfig(version, goarch string) *v1.ConfigFile {
	return &v1.ConfigFile{
		OS: "linux", Architecture: goarch, Created: v1.Time{Time: stamp}, RootFS: v1.RootFS{Type: "layers"},
		Config: v1.Config{
			User:       fmt.Sprintf("%d:%[1]d", imageUser),
			Entrypoint: []string{"/usr/local/bin/teamsync"},
			Cmd:        []string{"serve"},
			WorkingDir: "/",
			// Loopback, the usual default, cannot be reached from outside a container.
			Env:          []string{"PATH=/usr/local/bin", "TEAMSYNC_LISTEN=:8090"},
			ExposedPorts: map[string]struct{}{"8090/tcp": {}},
			Labels:       map[string]string{"org.opencontainers.image.title": "teamsync", "org.opencontainers.image.version": version},
		},
	}
}

// imageFiles is the one layer. Root owns all of it, and others can write only to /tmp.
func imageFiles(binary []byte) ([]byte, error) {
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	var err error
	for _, dir := range []string{"etc/", "etc/ssl/", "etc/ssl/certs/", "usr/", "usr/local/", "usr/local/bin/"} {
		err = errors.Join(err, archive.WriteHeader(&tar.Header{Name: dir, Mode: 0o755, ModTime: stamp}))
	}
	err = errors.Join(err, archive.WriteHeader(&tar.Header{Name: "tmp/", Mode: 0o1777, ModTime: stamp}))
	err = errors.Join(err, addToTar(archive, "", []file{
		// Imports record who ran them, by name.
		{"etc/passwd", 0o644, fmt.Appendf(nil, "root:x:0:0::/:\nteamsync:x:%d:%[1]d::/:\n", imageUser)},
		{"etc/group", 0o644, fmt.Appendf(nil, "root:x:0:\nteamsync:x:%d:\n", imageUser)},
		{"etc/ssl/certs/ca-certificates.crt", 0o644, publicRoots()},
		{"usr/local/bin/teamsync", 0o755, binary},
	}))
	err = errors.Join(err, archive.Close())
	return out.Bytes(), err
}

// publicRoots are Mozilla's, and not those of the machine that builds, which may trust private ones.
func publicRoots() []byte {
	var roots []byte
	for root := range bundle.Roots() {
		if root.Constraint == nil { // A PEM file cannot say that a root is trusted only in part.
			roots = append(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Certificate})...)
		}
	}
	return roots
}
