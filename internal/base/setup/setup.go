// Package setup finds out the settings of an engine that decide which rights we need, and
// whether the listener's helper is harmless. The REST API does not tell them, but an expression can read them.
//
// The listener starts that helper inside other people's transactions, under their
// names. Whatever makes the start fail makes their own work fail.
package setup

import (
	"fmt"
	"strings"
)

// Setup is those settings.
type Setup struct {
	// ChecksCustomCode is authorizationEnabledForCustomCode: expressions then have only
	// the rights of their caller.
	ChecksCustomCode bool
	// EverybodyMayStart says that global grants let anybody start the listener's helper.
	EverybodyMayStart bool
	// TenantProvider says that the engine has a TenantIdProvider, which runs for the
	// helpers too and may throw.
	TenantProvider bool
	// ChecksVariables is enforceSpecificVariablePermission: reading variables then takes rights of its own.
	ChecksVariables bool
}

// Expression evaluates, in any process, to a text for Parse.
func Expression(listenerKey string) string {
	const config = "execution.processEngine.processEngineConfiguration"
	// An expression cannot name an enum's constant, so the engine looks them up.
	everybodyMay := func(permission string, resource int, id string) string {
		p := fmt.Sprintf("%s.permissionProvider.getPermissionForName('%s', %d)", config, permission, resource)
		return fmt.Sprintf("execution.processEngineServices.authorizationService.isUserAuthorized('*', null, %s, %[1]s.types[0], '%s')", p, id)
	}
	const processDefinition, processInstance = 6, 8
	checks := config + ".authorizationEnabled && " + config + ".authorizationEnabledForCustomCode"
	mayStart := everybodyMay("CREATE", processInstance, "*") + " && " + everybodyMay("CREATE_INSTANCE", processDefinition, listenerKey)
	variables := config + ".authorizationEnabled && " + config + ".enforceSpecificVariablePermission"
	return "''.concat(" + strings.Join([]string{checks, checks + " && " + mayStart, config + ".tenantIdProvider != null", variables}, ").concat(' ').concat(") + ")"
}

// Variable is where a process puts what Expression gave.
const Variable = "setup"

// Parse reads what Expression gave, and returns nil for anything else.
func Parse(text string) *Setup {
	var s Setup
	if _, err := fmt.Sscanf(text, "%t %t %t %t", &s.ChecksCustomCode, &s.EverybodyMayStart, &s.TenantProvider, &s.ChecksVariables); err != nil {
		return nil
	}
	return &s
}

// Harm is a way in which the listener's helper could make somebody's work fail.
type Harm struct{ Cause, Fix string }

// Harm returns nil if the listener's helper is harmless.
func (s Setup) Harm() *Harm {
	switch {
	case s.ChecksCustomCode && !s.EverybodyMayStart:
		return &Harm{
			Cause: "the engine has authorizationEnabledForCustomCode on, so the listener would fail for people who may not start its helper",
			Fix:   "grant everybody, in global authorizations, CREATE on Process Instance * and CREATE_INSTANCE on Process Definition teamsync.task-created",
		}
	case s.TenantProvider:
		return &Harm{
			Cause: "the engine has a TenantIdProvider, which would make people's work fail if it threw for the listener's helper",
			Fix:   ProviderFix + ", then give --always-deploy-listener",
		}
	}
	return nil
}

// ProviderFix is what makes a TenantIdProvider safe for the helpers.
const ProviderFix = `have the TenantIdProvider return null for process keys that start with "teamsync."`
