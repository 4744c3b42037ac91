package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"teamsync/internal/base/lists"
	"teamsync/store"
)

func (a *api) mountUsers(v1 gin.IRoutes) {
	v1.GET("/user", answer(a, http.StatusOK, a.listUsers))
	v1.GET("/user/me", answer(a, http.StatusOK, getCaller))
	v1.GET("/user/mail", answer(a, http.StatusOK, a.getMail))
	v1.PUT("/user/mail", act(a, http.StatusNoContent, a.setMail))
	v1.GET("/user/team", answer(a, http.StatusOK, a.listMyTeams))
}

type user struct {
	Username string  `json:"username"`
	FullName *string `json:"fullName"`
	Email    *string `json:"email"`
}

func showUser(u store.User) user { return user{u.Username, orNull(u.FullName), orNull(u.Email)} }

// listUsers leaves out the members of the team in the path, if there is one.
func (a *api) listUsers(r request) (page[user], error) {
	return paged(r, defaultSize, showUser, func(paging store.Paging) (store.Page[store.User], error) {
		return a.ops.Users(r.ctx(), r.user, store.UserQuery{Search: r.Query("search"), NotInTeam: r.Param("key"), Paging: paging})
	})
}

type caller struct {
	user

	Roles store.Strings `json:"roles"`
}

func getCaller(r request) (caller, error) { return caller{showUser(r.user), r.user.Roles}, nil }

func (a *api) listMyTeams(r request) ([]team, error) {
	teams, err := a.ops.MyMemberships(r.ctx(), r.user)
	return lists.Map(teams, showTeam), err
}
