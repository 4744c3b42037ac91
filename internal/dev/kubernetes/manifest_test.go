// Package kubernetes checks deploy/kubernetes.yaml against Kubernetes' own types. It is a module
// of its own, so that those have no say in the versions that the product is built from.
// internal/dev/dist runs the image as the manifest asks.
package kubernetes

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/intstr"
	"k8s.io/apimachinery/pkg/util/validation"
)

func documents(t *testing.T) []string {
	t.Helper()
	text, err := os.ReadFile("../../../deploy/kubernetes.yaml")
	require.NoError(t, err)
	return strings.Split(string(text), "\n---\n")
}

// decode refuses unknown and repeated fields, as the API server does for kubectl.
func decode(t *testing.T, document string) (runtime.Object, error) {
	t.Helper()
	scheme := runtime.NewScheme()
	require.NoError(t, core.AddToScheme(scheme))
	require.NoError(t, apps.AddToScheme(scheme))
	object, _, err := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer().Decode([]byte(document), nil, nil)
	return object, err
}

func only[T runtime.Object](t *testing.T) T {
	t.Helper()
	var found []T
	for _, document := range documents(t) {
		object, err := decode(t, document)
		require.NoError(t, err)
		if wanted, ok := object.(T); ok {
			found = append(found, wanted)
		}
	}
	require.Len(t, found, 1)
	return found[0]
}

func TestThePartsFitTogether(t *testing.T) {
	deployment, service := only[*apps.Deployment](t), only[*core.Service](t)
	config, secret := only[*core.ConfigMap](t), only[*core.Secret](t)
	pod := deployment.Spec.Template
	assert.Equal(t, new(int32(2)), deployment.Spec.Replicas)

	selector, err := meta.LabelSelectorAsSelector(deployment.Spec.Selector)
	require.NoError(t, err)
	assert.True(t, selector.Matches(labels.Set(pod.Labels)))
	assert.Equal(t, pod.Labels, service.Spec.Selector)

	require.Len(t, pod.Spec.Containers, 1)
	container := pod.Spec.Containers[0]
	for _, port := range []intstr.IntOrString{service.Spec.Ports[0].TargetPort, container.LivenessProbe.HTTPGet.Port, container.ReadinessProbe.HTTPGet.Port} {
		assert.Equal(t, container.Ports[0].Name, port.StrVal)
	}
	for _, mount := range container.VolumeMounts {
		assert.True(t, slices.ContainsFunc(pod.Spec.Volumes, func(v core.Volume) bool { return v.Name == mount.Name }), mount.Name)
	}
	assert.True(t, slices.ContainsFunc(pod.Spec.Volumes, func(v core.Volume) bool { return v.ConfigMap != nil && v.ConfigMap.Name == config.Name }))
	assert.True(t, slices.ContainsFunc(pod.Spec.Volumes, func(v core.Volume) bool { return v.Secret != nil && v.Secret.SecretName == secret.Name }))
	for key := range config.Data {
		assert.Empty(t, validation.IsConfigMapKey(key))
	}
}

func TestTheManifestIsClosed(t *testing.T) {
	secret := only[*core.Secret](t)
	assert.Empty(t, secret.Data)
	for key, value := range secret.StringData {
		assert.Empty(t, value, key)
	}
	assert.Empty(t, only[*core.Service](t).Spec.Type, "it is reached only from inside the cluster")

	pod := only[*apps.Deployment](t).Spec.Template.Spec
	assert.Equal(t, new(true), pod.SecurityContext.RunAsNonRoot)
	assert.Equal(t, new(false), pod.AutomountServiceAccountToken)
	assert.Equal(t, new(false), pod.EnableServiceLinks)
	assert.Equal(t, &core.SecurityContext{
		AllowPrivilegeEscalation: new(false), ReadOnlyRootFilesystem: new(true), Capabilities: &core.Capabilities{Drop: []core.Capability{"ALL"}},
	}, pod.Containers[0].SecurityContext)
}

func TestATypoIsRefused(t *testing.T) {
	all := documents(t)
	deployment := all[slices.IndexFunc(all, func(document string) bool { return strings.Contains(document, "kind: Deployment") })]
	for _, typo := range []string{"replica: 2", "Replicas: 2", "replicas: two", "replicas: 2\n  replicas: 2"} {
		_, err := decode(t, strings.Replace(deployment, "replicas: 2", typo, 1))
		assert.Error(t, err, typo)
	}
}
