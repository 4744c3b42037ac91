openapi: 3.0.3
info:
  title: teamsync
  version: "1"
  description: Teams, and who has which case and task. Errors are RFC 9457 problems.
servers:
  - url: /api/v1
security:
  - bearer: []
  - basic: []

paths:
  /team:
    get:
      operationId: listTeams
      tags: [Teams]
      summary: List teams
      description: Those that pass `view_list`. Sorts by `title` (the default), `key` or `userCount`.
      parameters:
        - {name: titleContains, in: query, description: Part of the title in any letter case., schema: {type: string}}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/TeamPage"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: createTeam
      tags: [Teams]
      summary: Create a team
      description: >-
        Needs `create`, also on a team with each of `groups` as its key, for `membersFrom` `assign`, and for `leads`, `calendar` or `escalations` `modify`.
        `membersFrom` also needs `view_list` on all users. The caller must reach every tenant that has tasks for the key or the groups.
        A key that is taken is 409. One that differs from another team's only in letter case, or is a group of another team, is 422.
      requestBody: {$ref: "#/components/requestBodies/NewTeam"}
      responses:
        "201": {$ref: "#/components/responses/Team"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: getTeam
      tags: [Teams]
      summary: Read a team
      description: Needs `view`.
      responses:
        "200": {$ref: "#/components/responses/Team"}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: changeTeam
      tags: [Teams]
      summary: Change a team
      description: >-
        Needs `modify`, and for each new group `create` on a team of that key. `membersFrom` needs `assign` instead, and for a new group `view_list` on all users.
        For any change but the title's, the caller must reach the tenants of all of the team's work. That also goes for members and capacities.
        What is absent stays as it is, and an empty list or calendar clears. A group that stands for another team is 422.
      requestBody: {$ref: "#/components/requestBodies/TeamChange"}
      responses:
        "200": {$ref: "#/components/responses/Team"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteTeam
      tags: [Teams]
      summary: Delete a team
      description: Needs `delete`. Cases and open tasks lose the team. One that an escalation moves tasks to is 422.
      parameters:
        - name: moveTo
          in: query
          description: A team that gets the cases, the open tasks and the candidate groups. It takes what adding those groups to it would.
          schema: {type: string}
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/escalation/preview:
    parameters:
      - {$ref: "#/components/parameters/key"}
    post:
      operationId: previewEscalations
      tags: [Teams]
      summary: Count the open tasks that a change of the team would escalate at once
      description: Takes the body of `changeTeam`, and changes nothing. Needs `modify`, and to reach the tenants of all of the team's work.
      requestBody: {$ref: "#/components/requestBodies/TeamChange"}
      responses:
        "200":
          description: Each step with its count. A step that the team has already reaches none.
          content:
            application/json:
              schema:
                type: array
                items:
                  allOf:
                    - {$ref: "#/components/schemas/Escalation"}
                    - {required: [tasks], properties: {tasks: {type: integer}}}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/edit:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listTeamEdits
      tags: [Teams]
      summary: Tell who changed a team and its members
      description: Needs `view`, or for a deleted team `delete` without conditions. Newest first. Other people's absences are left out without `assign`.
      parameters:
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/EditPage"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/user:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listMembers
      tags: [Teams]
      summary: List a team's members
      description: Needs `view`. Sorts by `username` (the default), `fullName` or `email`.
      parameters:
        - {name: username, in: query, description: Part of a username or a name., schema: {type: string}}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/MemberPage"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addMember
      tags: [Teams]
      summary: Add a member
      description: Needs `assign`. The user need not be known yet. Somebody from the directory becomes listed too, and somebody who is listed already is 409.
      requestBody: {$ref: "#/components/requestBodies/Member"}
      responses:
        "201": {$ref: "#/components/responses/User"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/user/{username}:
    parameters:
      - {$ref: "#/components/parameters/key"}
      - {$ref: "#/components/parameters/username"}
    delete:
      operationId: removeMember
      tags: [Teams]
      summary: Remove a member
      description: Needs `assign`. Somebody who also comes from the directory is only no longer listed, and somebody who is not listed is 422.
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/candidate-user:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listCandidateUsers
      tags: [Teams]
      summary: List the users who are not members yet
      description: Needs `view` on the team and `view_list` on users.
      parameters:
        - {$ref: "#/components/parameters/search"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/UserPage"}
        default: {$ref: "#/components/responses/Problem"}

  /user:
    get:
      operationId: listUsers
      tags: [Users]
      summary: Search the user list
      description: Those that pass `view_list`. Sorts like members.
      parameters:
        - {$ref: "#/components/parameters/search"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/UserPage"}
        default: {$ref: "#/components/responses/Problem"}

  /user/me:
    get:
      operationId: getCaller
      tags: [Users]
      summary: Tell who is signed in, and with which roles
      responses:
        "200": {$ref: "#/components/responses/Caller"}
        default: {$ref: "#/components/responses/Problem"}

  /user/mail:
    get:
      operationId: getMyMail
      tags: [Users]
      summary: Tell whether I get mail
      responses:
        "200":
          description: The caller's choice.
          content:
            application/json:
              schema:
                type: object
                required: [wanted, offered]
                properties:
                  wanted: {type: boolean, description: True until the caller turns it off.}
                  offered: {type: boolean, description: False while the service sends no mail at all.}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: setMyMail
      tags: [Users]
      summary: Turn my mail off or on
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [wanted], properties: {wanted: {type: boolean}}}
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /user/team:
    get:
      operationId: listMyTeams
      tags: [Users]
      summary: List my teams
      responses:
        "200": {$ref: "#/components/responses/Teams"}
        default: {$ref: "#/components/responses/Problem"}

  /case:
    get:
      operationId: listCases
      tags: [Cases]
      summary: List cases
      description: Those that pass `view_list`. Sorts by `created` (the default, newest first), `changed`, `id`, `caseDefinitionKey`, `assignee`, `assigneeName` or `assignedTeamKey`.
      parameters:
        - {$ref: "#/components/parameters/filter"}
        - {$ref: "#/components/parameters/search"}
        - {$ref: "#/components/parameters/caseId"}
        - {$ref: "#/components/parameters/caseDefinitionKey"}
        - {$ref: "#/components/parameters/assignee"}
        - {$ref: "#/components/parameters/person"}
        - {$ref: "#/components/parameters/assignedTeamKey"}
        - {$ref: "#/components/parameters/anyTenant"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
        - {name: closed, in: query, description: Only closed cases or only open ones. Without it both are listed., schema: {type: boolean}}
      responses:
        "200": {$ref: "#/components/responses/CasePage"}
        default: {$ref: "#/components/responses/Problem"}

  /case/{id}:
    parameters:
      - {$ref: "#/components/parameters/id"}
      - {$ref: "#/components/parameters/tenant"}
    get:
      operationId: getCase
      tags: [Cases]
      summary: Read a case, with its content
      description: Needs `view`.
      responses:
        "200": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}

  /case/{id}/task:
    parameters:
      - {$ref: "#/components/parameters/id"}
      - {$ref: "#/components/parameters/tenant"}
    get:
      operationId: listCaseTasks
      tags: [Cases]
      summary: List a case's open tasks
      description: Needs `view` on the case, and shows the tasks that pass `view_list`.
      parameters:
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/TaskPage"}
        default: {$ref: "#/components/responses/Problem"}

  /case/{id}/change:
    parameters:
      - {$ref: "#/components/parameters/id"}
      - {$ref: "#/components/parameters/tenant"}
    get:
      operationId: listChanges
      tags: [Cases]
      summary: Tell who assigned a case
      description: Needs `view`. Newest first.
      parameters:
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/ChangePage"}
        default: {$ref: "#/components/responses/Problem"}

  /case/{id}/assign:
    parameters:
      - {$ref: "#/components/parameters/id"}
      - {$ref: "#/components/parameters/tenant"}
    post:
      operationId: assignCase
      tags: [Cases]
      summary: Assign a case
      description: Needs `assign`, or `claim` to take it oneself; `view` on the team; and the assignee's `assignable` if rules define it. The assignee must reach the case's tenant. 409 if the definition has `canHaveAssignee` off.
      requestBody: {$ref: "#/components/requestBodies/Assignment"}
      responses:
        "200": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /case/{id}/unassign:
    parameters:
      - {$ref: "#/components/parameters/id"}
      - {$ref: "#/components/parameters/tenant"}
    post:
      operationId: unassignCase
      tags: [Cases]
      summary: Clear a case's assignee and team
      description: Needs `assign`.
      responses:
        "200": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /case/assign:
    parameters:
      - {$ref: "#/components/parameters/tenant"}
    post:
      operationId: assignCases
      tags: [Cases]
      summary: Assign several cases
      description: If a permission is lacking for one, the answer is 403 and none changes.
      requestBody: {$ref: "#/components/requestBodies/BulkAssignment"}
      responses:
        "200": {$ref: "#/components/responses/BulkResult"}
        default: {$ref: "#/components/responses/Problem"}

  /case/unassign:
    parameters:
      - {$ref: "#/components/parameters/tenant"}
    post:
      operationId: unassignCases
      tags: [Cases]
      summary: Unassign several cases
      description: If a permission is lacking for one, the answer is 403 and none changes.
      requestBody: {$ref: "#/components/requestBodies/Ids"}
      responses:
        "200": {$ref: "#/components/responses/BulkResult"}
        default: {$ref: "#/components/responses/Problem"}

  /task:
    get:
      operationId: listTasks
      tags: [Tasks]
      summary: List open tasks
      description: Those that pass `view_list`. Sorts by `created` (the default, newest first), `due` (tasks without come last), `priority`, `name`, `id`, `caseId`, `assignee`, `assigneeName` or `assignedTeamKey`.
      parameters:
        - {$ref: "#/components/parameters/filter"}
        - {$ref: "#/components/parameters/search"}
        - {$ref: "#/components/parameters/caseId"}
        - {$ref: "#/components/parameters/caseDefinitionKey"}
        - {$ref: "#/components/parameters/assignee"}
        - {$ref: "#/components/parameters/person"}
        - {$ref: "#/components/parameters/assignedTeamKey"}
        - {$ref: "#/components/parameters/anyTenant"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
        - {name: overdue, in: query, description: Only tasks past their due date or only the others., schema: {type: boolean}}
      responses:
        "200": {$ref: "#/components/responses/TaskPage"}
        default: {$ref: "#/components/responses/Problem"}

  /task/next:
    post:
      operationId: claimNextTask
      tags: [Tasks]
      summary: Take the most urgent free task of my teams
      description: >-
        Highest priority first, then earliest due, then oldest. Needs `claim`, `view` once the task is the caller's,
        and `assignable` if rules define it. It passes over tasks that are suspended or delegated, whose follow-up
        date is yet to come, or from which four eyes keeps the caller.
      responses:
        "200": {$ref: "#/components/responses/Task"}
        "204": {description: There is no such task.}
        default: {$ref: "#/components/responses/Problem"}

  /task/{id}:
    parameters:
      - {$ref: "#/components/parameters/id"}
    get:
      operationId: getTask
      tags: [Tasks]
      summary: Read an open task
      description: Needs `view`.
      responses:
        "200": {$ref: "#/components/responses/Task"}
        default: {$ref: "#/components/responses/Problem"}

  /task/{id}/decision:
    parameters:
      - {$ref: "#/components/parameters/id"}
    get:
      operationId: listDecisions
      tags: [Tasks]
      summary: Tell why a task has its assignee and team
      description: Needs `view`, for a finished task without conditions. Oldest first.
      responses:
        "200": {$ref: "#/components/responses/Decisions"}
        default: {$ref: "#/components/responses/Problem"}

  /task/{id}/claim:
    parameters:
      - {$ref: "#/components/parameters/id"}
    post:
      operationId: claimTask
      tags: [Tasks]
      summary: Take a task that has no assignee
      description: Needs `claim`. A task that somebody else has is 409.
      responses:
        "200": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /task/{id}/assign:
    parameters:
      - {$ref: "#/components/parameters/id"}
    post:
      operationId: assignTask
      tags: [Tasks]
      summary: Assign a task
      description: Needs `assign`, or `claim` to take it oneself or give it back; `view` on the team; and the assignee's `assignable` if rules define it.
      requestBody: {$ref: "#/components/requestBodies/Assignment"}
      responses:
        "200": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /task/{id}/unassign:
    parameters:
      - {$ref: "#/components/parameters/id"}
    post:
      operationId: unassignTask
      tags: [Tasks]
      summary: Clear a task's assignee and team
      description: Needs `assign`. With only `claim`, it gives back a task of one's own, which keeps its team.
      responses:
        "200": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /task/assign:
    post:
      operationId: assignTasks
      tags: [Tasks]
      summary: Assign several tasks
      description: If a permission is lacking for one, the answer is 403 and none changes.
      requestBody: {$ref: "#/components/requestBodies/BulkAssignment"}
      responses:
        "200": {$ref: "#/components/responses/BulkResult"}
        default: {$ref: "#/components/responses/Problem"}

  /task/unassign:
    post:
      operationId: unassignTasks
      tags: [Tasks]
      summary: Unassign several tasks
      description: If a permission is lacking for one, the answer is 403 and none changes.
      requestBody: {$ref: "#/components/requestBodies/Ids"}
      responses:
        "200": {$ref: "#/components/responses/BulkResult"}
        default: {$ref: "#/components/responses/Problem"}

  /case-definition:
    get:
      operationId: listCaseDefinitions
      tags: [Case definitions]
      summary: List case definitions
      description: Needs ROLE_ADMIN.
      responses:
        "200": {$ref: "#/components/responses/CaseDefinitions"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: createCaseDefinition
      tags: [Case definitions]
      summary: Create a case definition
      description: Needs ROLE_ADMIN. A key that is taken is 409.
      requestBody: {$ref: "#/components/requestBodies/NewCaseDefinition"}
      responses:
        "201": {$ref: "#/components/responses/CaseDefinition"}
        default: {$ref: "#/components/responses/Problem"}

  /case-definition/{key}:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: getCaseDefinition
      tags: [Case definitions]
      summary: Read a case definition
      description: Needs ROLE_ADMIN.
      responses:
        "200": {$ref: "#/components/responses/CaseDefinition"}
        default: {$ref: "#/components/responses/Problem"}
    patch:
      operationId: changeCaseDefinition
      tags: [Case definitions]
      summary: Change some of the settings
      description: Needs ROLE_ADMIN. Ending up with `autoAssignTasks` but not `canHaveAssignee` is 422.
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses:
        "200": {$ref: "#/components/responses/CaseDefinition"}
        default: {$ref: "#/components/responses/Problem"}

  /case-definition/{key}/edit:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listCaseDefinitionEdits
      tags: [Case definitions]
      summary: Tell who changed the settings
      description: Needs ROLE_ADMIN. Newest first.
      parameters:
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/EditPage"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/figures:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: getFigures
      tags: [Teams]
      summary: Count a team's work, now and day by day
      description: Needs `view`, and counts the tasks that pass `view_list`. A task that has left the team is judged as it was then.
      parameters:
        - {name: days, in: query, description: Up to and including today. At most 366 and what `--retention` keeps., schema: {type: integer, minimum: 1, default: 28}}
      responses:
        "200":
          description: The figures.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Figures"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/workload:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listWorkloads
      tags: [Sharing]
      summary: List a team's members with load, capacity and absences
      description: Needs `view`. Sorts like members.
      parameters:
        - {name: username, in: query, description: Part of a username or a name., schema: {type: string}}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/WorkloadPage"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/user/{username}/capacity:
    parameters:
      - {$ref: "#/components/parameters/key"}
      - {$ref: "#/components/parameters/username"}
    put:
      operationId: setCapacity
      tags: [Sharing]
      summary: Set or lift a member's capacity
      description: Needs `assign`.
      requestBody: {$ref: "#/components/requestBodies/Capacity"}
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/absence:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listAbsences
      tags: [Sharing]
      summary: List a team's absences that have not ended
      description: Needs `view`.
      responses:
        "200": {$ref: "#/components/responses/Absences"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/user/{username}/absence:
    parameters:
      - {$ref: "#/components/parameters/key"}
      - {$ref: "#/components/parameters/username"}
    post:
      operationId: addAbsence
      tags: [Sharing]
      summary: Add an absence from one team
      description: Needs `assign`, except for one's own with no substitute or a member as substitute.
      requestBody: {$ref: "#/components/requestBodies/NewAbsence"}
      responses:
        "201": {$ref: "#/components/responses/Absence"}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/user/{username}/absence/{id}:
    parameters:
      - {$ref: "#/components/parameters/key"}
      - {$ref: "#/components/parameters/username"}
      - {$ref: "#/components/parameters/serial"}
    delete:
      operationId: removeAbsence
      tags: [Sharing]
      summary: Cancel or end an absence
      description: Needs `assign`, except for one's own.
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /user/absence:
    get:
      operationId: listMyAbsences
      tags: [Sharing]
      summary: List my absences that have not ended
      responses:
        "200": {$ref: "#/components/responses/Absences"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addMyAbsence
      tags: [Sharing]
      summary: Add a personal absence
      description: It holds in any team or none. The answer lists it once for each of my teams, with the same id.
      requestBody: {$ref: "#/components/requestBodies/NewAbsence"}
      responses:
        "201": {$ref: "#/components/responses/Absences"}
        default: {$ref: "#/components/responses/Problem"}

  /user/absence/{id}:
    parameters:
      - {$ref: "#/components/parameters/serial"}
    delete:
      operationId: removeMyAbsence
      tags: [Sharing]
      summary: Cancel or end an absence of mine, in every team
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/user/{username}/hand-over:
    parameters:
      - {$ref: "#/components/parameters/key"}
      - {$ref: "#/components/parameters/username"}
    get:
      operationId: previewHandOver
      tags: [Sharing]
      summary: Show what a hand-over would do
      description: Needs `assign`.
      parameters:
        - {name: assignee, in: query, description: The colleague. Without one the tasks go back to the team., schema: {type: string}}
        - {name: cases, in: query, description: Also their open cases in the team., schema: {type: boolean}}
      responses:
        "200": {$ref: "#/components/responses/HandOver"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: handOver
      tags: [Sharing]
      summary: Give a person's open tasks in this team to a colleague or back to the team
      description: >-
        Needs `assign`, and concerns only tasks on which the caller has `view_list`. A task stays if it is suspended or delegated,
        has just changed, or if its tenant, `assignable` or four eyes keeps it from the colleague.
      requestBody: {$ref: "#/components/requestBodies/HandOver"}
      responses:
        "200": {$ref: "#/components/responses/HandOver"}
        default: {$ref: "#/components/responses/Problem"}

  /audit:
    get:
      operationId: listAudit
      tags: [Audit]
      summary: Tell who changed what, and when
      description: Needs ROLE_ADMIN. Newest first.
      parameters:
        - {$ref: "#/components/parameters/actor"}
        - {$ref: "#/components/parameters/kind"}
        - {$ref: "#/components/parameters/subject"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/AuditPage"}
        default: {$ref: "#/components/responses/Problem"}

  /audit.csv:
    get:
      operationId: downloadAudit
      tags: [Audit]
      summary: Download the audit trail
      description: Needs ROLE_ADMIN. It has all that `listAudit` would list, oldest first.
      parameters:
        - {$ref: "#/components/parameters/actor"}
        - {$ref: "#/components/parameters/kind"}
        - {$ref: "#/components/parameters/subject"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
      responses:
        "200":
          description: The edits, below a heading.
          content:
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}

  /endpoint:
    get:
      operationId: listEndpoints
      tags: [Integrations]
      summary: List the endpoints of outgoing webhooks
      description: Needs ROLE_ADMIN.
      responses:
        "200": {$ref: "#/components/responses/Endpoints"}
        default: {$ref: "#/components/responses/Problem"}

  /message:
    get:
      operationId: listMessages
      tags: [Integrations]
      summary: List outgoing webhooks
      description: Needs ROLE_ADMIN. Failed ones come first, then retrying ones, then the newest.
      parameters:
        - {name: endpoint, in: query, schema: {type: string}}
        - {name: state, in: query, schema: {$ref: "#/components/schemas/MessageState"}}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
      responses:
        "200": {$ref: "#/components/responses/MessagePage"}
        default: {$ref: "#/components/responses/Problem"}

  /message/{id}:
    parameters:
      - {$ref: "#/components/parameters/serial"}
    delete:
      operationId: deleteMessage
      tags: [Integrations]
      summary: Give up on a message that has failed
      description: Needs ROLE_ADMIN. One in another state is 404.
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /message/{id}/retry:
    parameters:
      - {$ref: "#/components/parameters/serial"}
    post:
      operationId: retryMessage
      tags: [Integrations]
      summary: Send a message again now
      description: Needs ROLE_ADMIN. It keeps its `webhook-id`. One whose endpoint was removed is 422.
      responses:
        "202": {description: Queued.}
        default: {$ref: "#/components/responses/Problem"}

  /mirror:
    get:
      operationId: getMirror
      tags: [Integrations]
      summary: Tell how the engine's groups and the Tasklist filter follow the teams
      description: Needs ROLE_ADMIN.
      responses:
        "200": {$ref: "#/components/responses/Mirror"}
        default: {$ref: "#/components/responses/Problem"}

  /tasklist-filter:
    post:
      operationId: createTasklistFilter
      tags: [Integrations]
      summary: Make sure that Tasklist has a filter for the tasks of one's teams
      description: Needs ROLE_ADMIN. It is kept up to date from then on.
      responses:
        "200": {$ref: "#/components/responses/TasklistFilter"}
        default: {$ref: "#/components/responses/Problem"}

  /webhooks/cases:
    servers: [{url: /}]
    post:
      operationId: postCaseEvents
      tags: [Webhooks]
      summary: Tell who has a case
      description: >-
        Up to 1,000 events, stored whole or not at all. With the `ce-` headers it is a CloudEvent in binary mode,
        and the body is its data.
      security: [{signature: []}, {webhookToken: []}]
      parameters:
        - {name: ce-specversion, in: header, schema: {type: string, enum: ["1.0"]}}
        - {name: ce-id, in: header, schema: {type: string}}
        - {name: ce-source, in: header, schema: {type: string}}
        - {name: ce-type, in: header, schema: {type: string}}
        - {name: ce-time, in: header, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              anyOf:
                - {$ref: "#/components/schemas/CaseEvent"}
                - {$ref: "#/components/schemas/CloudEvent"}
                - {$ref: "#/components/schemas/CaseData"}
                - type: array
                  items: {anyOf: [{$ref: "#/components/schemas/CaseEvent"}, {$ref: "#/components/schemas/CloudEvent"}]}
          application/cloudevents+json:
            schema: {$ref: "#/components/schemas/CloudEvent"}
          application/cloudevents-batch+json:
            schema: {type: array, items: {$ref: "#/components/schemas/CloudEvent"}}
      responses:
        "202": {description: "Stored, or a repeat."}
        default: {$ref: "#/components/responses/Problem"}

  /webhooks/tasks:
    servers: [{url: /}]
    post:
      operationId: postTaskEvents
      tags: [Webhooks]
      summary: Announce new tasks
      security: [{signature: []}, {webhookToken: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - {$ref: "#/components/schemas/NewTask"}
                - {type: array, items: {$ref: "#/components/schemas/NewTask"}}
      responses:
        "202": {description: Queued.}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    signature:
      type: apiKey
      in: header
      name: webhook-signature
      description: As Standard Webhooks specifies, with `webhook-id` and `webhook-timestamp`.
    webhookToken:
      type: http
      scheme: bearer
      description: The value of `--webhook-token`.
    bearer:
      type: http
      scheme: bearer
      description: A token from `teamsync token create`, or an access token from the identity provider.
    basic:
      type: http
      scheme: basic
      description: An engine user. Only where no identity provider is configured.

  parameters:
    key: {name: key, in: path, required: true, schema: {type: string}}
    id: {name: id, in: path, required: true, schema: {type: string}}
    serial: {name: id, in: path, required: true, schema: {type: integer, format: int64}}
    username: {name: username, in: path, required: true, schema: {type: string}}
    actor: {name: actor, in: query, description: "Who made the change, in any letter case.", schema: {type: string}}
    kind: {name: kind, in: query, schema: {$ref: "#/components/schemas/AuditKind"}}
    subject: {name: subject, in: query, description: The key or the id of what was changed., schema: {type: string}}
    from: {name: from, in: query, description: "The earliest time. A date stands for its start in UTC.", schema: {type: string}}
    to: {name: to, in: query, description: "The time from which nothing is listed. A date stands for its start in UTC.", schema: {type: string}}
    tenant: {name: tenantId, in: query, description: The case's tenant if it has one., schema: {type: string}}
    anyTenant: {name: tenantId, in: query, allowEmptyValue: true, description: Absent is every tenant and empty is no tenant., schema: {type: string}}
    page: {name: page, in: query, schema: {type: integer, minimum: 0, default: 0}}
    size:
      name: size
      in: query
      description: 20 by default, and 10 for tasks. More than 2000 counts as 2000.
      schema: {type: integer, minimum: 1}
    sort:
      name: sort
      in: query
      description: "`property`, `property,asc` or `property,desc`. May be repeated."
      schema: {type: array, items: {type: string}}
    filter:
      name: filter
      in: query
      description: >-
        In any letter case. `mine` has me as its assignee, and `team` has one of my teams.
        `open` is a task without assignee, or a case without assignee and team. `all` is the default.
      schema: {type: string, example: team}
    search: {name: search, in: query, description: "Part of a name, an id or a case's title, in any letter case.", schema: {type: string}}
    caseId: {name: caseId, in: query, schema: {type: string}}
    caseDefinitionKey: {name: caseDefinitionKey, in: query, schema: {type: string}}
    assignee: {name: assignee, in: query, schema: {type: string}}
    person: {name: person, in: query, description: The assignee's username or full name., schema: {type: string}}
    assignedTeamKey: {name: assignedTeamKey, in: query, schema: {type: string}}

  requestBodies:
    NewTeam:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [key, title]
            properties:
              key: {$ref: "#/components/schemas/TeamKey"}
              title: {$ref: "#/components/schemas/Name"}
              distribution: {$ref: "#/components/schemas/Distribution"}
              groups: {$ref: "#/components/schemas/Groups"}
              membersFrom: {$ref: "#/components/schemas/MembersFrom"}
              leads: {$ref: "#/components/schemas/Leads"}
              calendar: {$ref: "#/components/schemas/Calendar"}
              escalations: {$ref: "#/components/schemas/Escalations"}
    TeamChange:
      required: true
      content:
        application/json:
          schema:
            type: object
            minProperties: 1
            properties:
              title: {$ref: "#/components/schemas/Name"}
              distribution: {$ref: "#/components/schemas/Distribution"}
              groups: {$ref: "#/components/schemas/Groups"}
              membersFrom: {$ref: "#/components/schemas/MembersFrom"}
              leads: {$ref: "#/components/schemas/Leads"}
              calendar: {$ref: "#/components/schemas/Calendar"}
              escalations: {$ref: "#/components/schemas/Escalations"}
    Member:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [username]
            properties:
              username: {$ref: "#/components/schemas/Name"}
    Assignment:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Assignment"}
    Ids:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Ids"}
    BulkAssignment:
      required: true
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Ids"}
              - {$ref: "#/components/schemas/Assignment"}
    Settings:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Settings"}
    NewCaseDefinition:
      required: true
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Settings"}
              - {required: [key], properties: {key: {$ref: "#/components/schemas/Name"}}}
    Capacity:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [capacity]
            properties:
              capacity: {$ref: "#/components/schemas/Capacity"}
    NewAbsence:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [end]
            properties:
              start: {type: string, format: date-time, description: Now by default.}
              end: {type: string, format: date-time, description: The first moment back.}
              substitute: {type: string, nullable: true, maxLength: 255}
              handOver: {$ref: "#/components/schemas/AbsenceHandOver"}
    HandOver:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [assignee]
            properties:
              assignee: {type: string, description: A member or the person's substitute. Empty is the team.}
              ids: {type: array, items: {type: string}, description: "Only these tasks, such as those of a preview."}
              cases: {type: boolean, description: Also move their open cases in the team.}

  responses:
    Problem:
      description: >-
        400 malformed, 401 not signed in, 403 not allowed, 404 not there, 409 in conflict, 413 too large,
        422 an invalid field, 429 too many failed sign-ins, 502 refused by the engine, 503 try again.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
    Team:
      description: The team.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Team"}
    Teams:
      description: Teams, by title.
      content:
        application/json:
          schema: {type: array, items: {$ref: "#/components/schemas/Team"}}
    TeamPage:
      description: A page of teams.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Team"}}}
    User:
      description: The member.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/User"}
    Caller:
      description: The caller.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Caller"}
    UserPage:
      description: A page of users.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/User"}}}
    MemberPage:
      description: A page of members.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Member"}}}
    EditPage:
      description: A page of edits.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Edit"}}}
    AuditPage:
      description: A page of edits.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/AuditEdit"}}}
    Case:
      description: The case.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Case"}
    CasePage:
      description: A page of cases.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Case"}}}
    ChangePage:
      description: A page of changes.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Change"}}}
    Task:
      description: The task.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Task"}
    TaskPage:
      description: A page of tasks.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Task"}}}
    Decisions:
      description: The decisions.
      content:
        application/json:
          schema: {type: array, items: {$ref: "#/components/schemas/Decision"}}
    BulkResult:
      description: What became of each id.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/BulkResult"}
    CaseDefinition:
      description: The case definition.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/CaseDefinition"}
    CaseDefinitions:
      description: Case definitions, by key.
      content:
        application/json:
          schema: {type: array, items: {$ref: "#/components/schemas/CaseDefinition"}}
    WorkloadPage:
      description: A page of members.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Workload"}}}
    Absence:
      description: The absence.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Absence"}
    Absences:
      description: Absences, earliest first.
      content:
        application/json:
          schema: {type: array, items: {$ref: "#/components/schemas/Absence"}}
    HandOver:
      description: What became, or would become, of each task.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/HandOver"}
    Endpoints:
      description: Endpoints, by name.
      content:
        application/json:
          schema: {type: array, items: {$ref: "#/components/schemas/Endpoint"}}
    MessagePage:
      description: A page of messages.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Message"}}}
    Mirror:
      description: The mirror's status.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Mirror"}
    TasklistFilter:
      description: The filter's id in the engine.
      content:
        application/json:
          schema: {type: object, required: [id], properties: {id: {type: string}}}

  schemas:
    Name: {type: string, minLength: 1, maxLength: 255}
    TeamKey: {type: string, pattern: "^[A-Za-z0-9_.-]{1,255}$", description: Not only dots.}
    Groups:
      type: array
      items: {$ref: "#/components/schemas/Name"}
      description: Further candidate groups that stand for the team. Left out of an answer if there are none.
    MembersFrom:
      type: array
      items: {$ref: "#/components/schemas/Name"}
      description: The directory's groups whose members are members of the team. Left out of an answer if there are none.
    Leads:
      type: array
      items: {$ref: "#/components/schemas/Name"}
      description: The usernames of those who run the team. Left out of an answer if there are none.
    Calendar:
      type: object
      description: The team's working time. Without one, every hour counts.
      additionalProperties: false
      properties:
        timeZone: {type: string, example: Europe/Amsterdam}
        hours: {type: object, additionalProperties: {type: string}, example: {mon-fri: "09:00-17:00"}}
        holidays: {type: string, description: The code of a country whose public holidays do not count.}
        closed: {type: array, items: {type: string, format: date}}
    Escalations:
      type: array
      items: {$ref: "#/components/schemas/Escalation"}
      description: Steps that happen to a task in the team. Left out of an answer if there are none.
    Escalation:
      type: object
      description: An unknown field is 422.
      required: [when]
      properties:
        when: {type: string, enum: [unclaimed, due]}
        after: {type: string, description: "An ISO 8601 duration, which for `due` may be negative.", example: PT4H}
        workingDays: {type: integer, description: "Days on which the calendar has hours, in place of `after`. For `due` it may be negative."}
        repeat: {type: boolean, description: "The step comes again for a new due date, or a new wait. It moves a task only once."}
        notify: {type: array, items: {type: string, enum: [leads, members, assignee, newTeam]}}
        priority: {type: integer, minimum: 0, description: What a lower priority is raised to.}
        team: {$ref: "#/components/schemas/TeamKey"}
    AbsenceHandOver:
      type: string
      enum: [cover, substitute, team]
      description: >-
        With `cover`, the person's open and new tasks go to the substitute, or else the team, and come back at the end.
        The others move the open tasks once, at the start. Without it they stay.
    Problem:
      type: object
      required: [type, title, status, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        field: {type: string, description: The part of the request that is at fault.}
    Page:
      type: object
      required: [content, first, last, totalPages, totalElements, numberOfElements, size, number, sort]
      properties:
        content: {type: array, items: {}}
        first: {type: boolean}
        last: {type: boolean}
        totalPages: {type: integer}
        totalElements: {type: integer}
        numberOfElements: {type: integer}
        size: {type: integer}
        number: {type: integer}
        sort:
          type: array
          items:
            type: object
            required: [property, direction, ignoreCase, nullHandling]
            properties:
              property: {type: string}
              direction: {type: string, enum: [ASC, DESC]}
              ignoreCase: {type: boolean}
              nullHandling: {type: string}
    Team:
      type: object
      required: [key, title, userCount, distribution]
      properties:
        key: {$ref: "#/components/schemas/TeamKey"}
        title: {type: string}
        userCount: {type: integer}
        distribution: {$ref: "#/components/schemas/Distribution"}
        groups: {$ref: "#/components/schemas/Groups"}
        membersFrom: {$ref: "#/components/schemas/MembersFrom"}
        leads: {$ref: "#/components/schemas/Leads"}
        calendar: {$ref: "#/components/schemas/Calendar"}
        escalations: {$ref: "#/components/schemas/Escalations"}
        calendarWarning: {type: string, description: "The days that the calendar's `holidays` are known to lack, if any."}
        directoryReadAt: {type: string, format: date-time, description: The last attempt to read `membersFrom`. Only from `getTeam`.}
        directoryProblem: {type: string, description: "What went wrong with it, if anything. Only from `getTeam`."}
    Member:
      allOf:
        - {$ref: "#/components/schemas/User"}
        - required: [listed, fromGroups]
          properties:
            listed: {type: boolean, description: They were added by name.}
            fromGroups: {type: array, items: {type: string}, description: Those of `membersFrom` that bring them in.}
    User:
      type: object
      required: [username, fullName, email]
      properties:
        username: {type: string}
        fullName: {type: string, nullable: true}
        email: {type: string, nullable: true}
    Caller:
      allOf:
        - {$ref: "#/components/schemas/User"}
        - {required: [roles], properties: {roles: {type: array, items: {type: string}}}}
    Edit:
      type: object
      required: [at, actor, action, detail]
      properties:
        at: {type: string, format: date-time}
        actor: {type: string}
        action:
          type: string
          enum: [created, changed, deleted, member-added, member-removed, distribution-set, capacity-set, absence-added, absence-removed, handed-over,
                 groups-set, members-from-set, leads-set, calendar-set, escalations-set, not-handed-over]
        detail: {type: string, description: "The title, the member, the settings or a few words."}
    AuditKind: {type: string, enum: [team, case definition, rules, token, person, case, task]}
    AuditEdit:
      type: object
      required: [id, at, actor, kind, subject, tenantId, action, detail]
      properties:
        id: {type: integer, format: int64}
        at: {type: string, format: date-time}
        actor: {type: string, nullable: true, description: It is null for an assignment that was made in the engine.}
        kind: {$ref: "#/components/schemas/AuditKind"}
        subject: {type: string, description: "The key or the id of what was changed, the name of a file of rules, or a pseudonym."}
        tenantId: {type: string, nullable: true}
        action: {type: string, description: "One of an Edit's, or assignee-set, team-set or erased."}
        detail: {type: string}
    AssignedTeam:
      type: object
      nullable: true
      required: [key, title]
      properties:
        key: {type: string}
        title: {type: string}
    Case:
      type: object
      required: [id, tenantId, caseDefinitionKey, assignee, assignedTeam, created, changed]
      properties:
        id: {type: string}
        tenantId: {type: string, nullable: true}
        title: {type: string, nullable: true, maxLength: 255}
        caseDefinitionKey: {type: string}
        assignee: {type: string, nullable: true}
        assignedTeam: {$ref: "#/components/schemas/AssignedTeam"}
        created: {type: string, format: date-time, description: When teamsync first heard of the case.}
        changed: {type: string, format: date-time, nullable: true}
        content: {type: object, nullable: true, description: Left out of lists.}
        closed: {type: boolean}
    Change:
      type: object
      description: An absent value was left as it was, and an empty one was cleared.
      required: [at, source, actor]
      properties:
        at: {type: string, format: date-time}
        assignee: {type: string}
        assignedTeamKey: {type: string}
        source: {type: string, example: webhook}
        actor: {type: string, nullable: true}
    Task:
      type: object
      required: [id, name, assignee, assignedTeam, candidateGroups, candidateUsers, priority, created, due, caseId]
      properties:
        id: {type: string}
        name: {type: string, nullable: true}
        assignee: {type: string, nullable: true}
        assignedTeam: {$ref: "#/components/schemas/AssignedTeam"}
        owner: {type: string, nullable: true}
        candidateGroups: {type: array, items: {type: string}}
        candidateUsers: {type: array, items: {type: string}}
        priority: {type: integer}
        created: {type: string, format: date-time}
        lastUpdated: {type: string, format: date-time}
        due: {type: string, format: date-time, nullable: true}
        followUp: {type: string, format: date-time, nullable: true}
        state: {type: string, enum: [free, held, put off, suspended, delegated]}
        coveredFor: {type: string, nullable: true, description: "Whose task it is by the rules, while they are away or gone."}
        suspended: {type: boolean}
        delegated: {type: boolean}
        caseId: {type: string, nullable: true}
        caseTitle: {type: string, nullable: true, description: Null unless the caller has `view` or `view_list` on the case.}
        tenantId: {type: string, nullable: true}
        businessKey: {type: string, nullable: true}
        taskDefinitionKey: {type: string, nullable: true}
        processDefinitionId: {type: string, nullable: true}
        processDefinitionKey: {type: string, nullable: true}
        processInstanceId: {type: string, nullable: true}
    Decision:
      type: object
      required: [at, field, outcome, rule, from, to, reason, actor]
      properties:
        at: {type: string, format: date-time}
        field: {type: string, enum: [assignee, team, task], description: "`task` for a step of an escalation."}
        outcome: {type: string, enum: [set, cleared, kept, waiting, manual, escalated]}
        rule: {type: string}
        from: {type: string, nullable: true}
        to: {type: string, nullable: true}
        reason: {type: string}
        actor: {type: string, nullable: true}
    Assignment:
      type: object
      description: A value that is absent or null stays as it is, and an empty one is cleared.
      properties:
        assignee: {type: string, nullable: true, maxLength: 255, description: A username.}
        assigneeId: {type: string, nullable: true, maxLength: 255, description: Valtimo's name for `assignee`.}
        assignedTeamKey: {type: string, nullable: true}
    Ids:
      type: object
      properties:
        ids: {type: array, maxItems: 1000, items: {type: string}}
        documentIds: {type: array, items: {type: string}, description: Valtimo's name for the ids of cases.}
        tasksIds: {type: array, items: {type: string}, description: Valtimo's name for the ids of tasks.}
    BulkResult:
      type: object
      required: [done, failed]
      properties:
        done: {type: array, items: {type: string}}
        failed:
          type: array
          items:
            type: object
            required: [id, problem]
            properties:
              id: {type: string}
              problem: {$ref: "#/components/schemas/Problem"}
    Settings:
      type: object
      properties:
        canHaveAssignee: {type: boolean}
        autoAssignTasks: {type: boolean, description: Needs `canHaveAssignee`.}
        candidateTeamsOnly: {type: boolean}
        candidatesOnly: {type: boolean, description: The case's assignee gets only the tasks that they are a candidate for.}
        processDefinitionKeys: {type: array, items: {type: string}}
        caseId: {type: string, pattern: "^(businessKey|instanceId|variable:.+)$", description: Where those processes keep their case's id.}
        claimTakesCase: {type: boolean, description: Whoever claims a task of a case without an assignee gets the case.}
    CaseDefinition:
      allOf:
        - {$ref: "#/components/schemas/Settings"}
        - required: [key, canHaveAssignee, autoAssignTasks, candidateTeamsOnly, candidatesOnly, processDefinitionKeys, caseId, claimTakesCase]
          properties: {key: {type: string}}
    Distribution: {type: string, enum: [none, round-robin, least-loaded]}
    Capacity:
      type: integer
      nullable: true
      minimum: 0
      maximum: 100000
      description: The load from which a member is given no more tasks. Null is no limit.
    Figures:
      type: object
      required: [open, unclaimed, overdue, oldest, days, total, ages, madeUp]
      properties:
        open: {type: integer}
        unclaimed: {type: integer}
        overdue: {type: integer}
        oldest: {type: string, format: date-time, nullable: true, description: When the oldest open task was created.}
        days:
          type: array
          description: Oldest first. Days go by the time zone of the team's calendar, or else the service's.
          items:
            allOf:
              - {$ref: "#/components/schemas/Flow"}
              - {required: [date, start], properties: {date: {type: string, format: date}, start: {type: string, format: date-time}}}
        total: {$ref: "#/components/schemas/Flow"}
        ages:
          type: array
          description: Open tasks that are at least `fromDays` old and less than `toDays`.
          items:
            type: object
            required: [fromDays, toDays, open]
            properties: {fromDays: {type: integer}, toDays: {type: integer, nullable: true}, open: {type: integer}}
        madeUp: {type: boolean, description: True only in the demo.}
    Flow:
      type: object
      required: [in, out, claimed, medianWaitSeconds, p90WaitSeconds]
      properties:
        in: {type: integer, description: Tasks that got the team.}
        out: {type: integer, description: Tasks that finished or lost the team.}
        claimed: {type: integer, description: Tasks that got a person after waiting in the team. The waits are theirs.}
        medianWaitSeconds: {type: number, nullable: true}
        p90WaitSeconds: {type: number, nullable: true}
    Workload:
      allOf:
        - {$ref: "#/components/schemas/Member"}
        - required: [load, capacity, absences]
          properties:
            load: {type: integer, description: "Open tasks in the engine, in any team or none."}
            capacity: {$ref: "#/components/schemas/Capacity"}
            absences: {type: array, items: {$ref: "#/components/schemas/Absence"}}
            gone: {type: boolean, description: "Their account has been deleted, so they get no tasks."}
    Absence:
      type: object
      required: [id, teamKey, username, start, end, substitute]
      properties:
        id: {type: integer, format: int64}
        teamKey: {type: string, nullable: true, description: Null only for a personal absence of somebody who is in no team.}
        personal: {type: boolean, description: It was made at `/user/absence`.}
        username: {type: string}
        start: {type: string, format: date-time}
        end: {type: string, format: date-time}
        substitute: {type: string, nullable: true}
        handOver: {$ref: "#/components/schemas/AbsenceHandOver"}
    HandOver:
      type: object
      required: [moved, stayed]
      properties:
        moved: {type: array, items: {$ref: "#/components/schemas/HandedTask"}}
        stayed: {type: array, items: {$ref: "#/components/schemas/HandedTask"}}
        cases:
          type: object
          required: [moved, stayed]
          properties:
            moved: {type: array, items: {$ref: "#/components/schemas/HandedCase"}}
            stayed: {type: array, items: {$ref: "#/components/schemas/HandedCase"}}
    HandedCase:
      type: object
      description: A case that stays has a problem.
      required: [id, tenantId]
      properties:
        id: {type: string}
        tenantId: {type: string, nullable: true}
        problem: {$ref: "#/components/schemas/Problem"}
    HandedTask:
      type: object
      description: A task that stays has a problem.
      required: [id, name, caseId]
      properties:
        id: {type: string}
        name: {type: string, nullable: true}
        caseId: {type: string, nullable: true}
        problem: {$ref: "#/components/schemas/Problem"}
    Endpoint:
      type: object
      required: [name, types]
      properties:
        name: {type: string}
        types: {type: array, items: {$ref: "#/components/schemas/MessageType"}}
        tenants: {type: array, items: {type: string}, description: The only tenants that it hears of. It is absent for all.}
    MessageType: {type: string, enum: [case.changed, task.changed, task.escalated]}
    MessageState: {type: string, enum: [failed, retrying, waiting, delivered]}
    Message:
      type: object
      required: [id, endpoint, webhookId, type, subject, body, state, attempts, createdAt]
      properties:
        id: {type: integer, format: int64}
        endpoint: {type: string}
        webhookId: {type: string}
        type: {$ref: "#/components/schemas/MessageType"}
        subject: {type: string, description: The id of the case or the task.}
        body:
          description: What the endpoint is sent.
          oneOf:
            - {$ref: "#/components/schemas/CaseEvent"}
            - {$ref: "#/components/schemas/TaskEvent"}
            - {$ref: "#/components/schemas/EscalationEvent"}
        state: {$ref: "#/components/schemas/MessageState"}
        attempts: {type: integer}
        error: {type: string, description: That of the last attempt that went wrong.}
        createdAt: {type: string, format: date-time}
        nextAt: {type: string, format: date-time, description: Absent once it has failed or been delivered.}
    Mirror:
      type: object
      required: [enabled, teams]
      properties:
        enabled: {type: boolean, description: Whether this replica mirrors teams to groups.}
        checkedAt: {type: string, format: date-time}
        problem: {type: string, description: What keeps all groups from following their teams.}
        filterId: {type: string}
        filterProblem: {type: string}
        teams:
          type: array
          items:
            type: object
            required: [key, title, unknownMembers]
            properties:
              key: {type: string}
              title: {type: string}
              unknownMembers: {type: array, items: {type: string}, description: Members who are no users of the engine.}
              problem: {type: string, description: Why the team's group is missing or differs from the team.}
    CaseEvent:
      type: object
      required: [type, data]
      properties:
        type: {type: string, enum: [case.changed, case.deleted]}
        timestamp: {type: string, description: "With an offset. Without it, the time of arrival counts."}
        data: {$ref: "#/components/schemas/CaseData"}
    CaseData:
      type: object
      description: An absent assignee or team is unchanged, and a null or empty one is cleared.
      required: [caseId]
      properties:
        caseId: {$ref: "#/components/schemas/Name"}
        caseDefinitionKey: {type: string, description: Required for `case.changed`.}
        closed: {type: boolean, description: Closes or reopens the case. That moves no task.}
        tenantId: {type: string}
        assignee: {type: string, nullable: true}
        team: {type: string, nullable: true}
        title: {type: string, nullable: true, description: "Incoming only. Absent or null keeps it, and empty clears it. It is made one line, and cut at 255 characters."}
        content: {type: object, description: Incoming only. Access rules can test it.}
        previous:
          type: object
          description: Incoming only. What a case that teamsync has not heard of held before.
          properties:
            assignee: {type: string, nullable: true}
            team: {type: string, nullable: true}
        source: {type: string, enum: [api, model, claim, team-deleted], description: Outgoing only.}
        actor: {type: string, description: Outgoing only.}
    CloudEvent:
      type: object
      required: [specversion, id, source, type]
      properties:
        specversion: {type: string, enum: ["1.0"]}
        id: {type: string}
        source: {type: string}
        type: {type: string, description: "`case.changed`, `case.deleted` or one of Valtimo's `com.ritense.valtimo.document.*`."}
        time: {type: string}
        data: {type: object, description: "CaseData, or for Valtimo's types what Valtimo sends."}
        data_base64: {type: string, format: byte}
    TaskEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [task.changed]}
        timestamp: {type: string, format: date-time}
        data:
          type: object
          required: [taskId, changes]
          properties:
            taskId: {type: string}
            name: {type: string}
            taskDefinitionKey: {type: string}
            caseId: {type: string}
            tenantId: {type: string}
            processInstanceId: {type: string}
            processDefinitionKey: {type: string}
            changes:
              type: array
              items:
                type: object
                required: [field, outcome, rule, reason]
                properties:
                  field: {type: string, enum: [assignee, team]}
                  from: {type: string, nullable: true}
                  to: {type: string, nullable: true}
                  outcome: {type: string, enum: [set, cleared, manual]}
                  rule: {type: string}
                  reason: {type: string}
                  actor: {type: string}
    EscalationEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [task.escalated]}
        timestamp: {type: string, format: date-time}
        data:
          type: object
          required: [taskId, team, step, reason]
          properties:
            taskId: {type: string}
            name: {type: string}
            taskDefinitionKey: {type: string}
            caseId: {type: string}
            tenantId: {type: string}
            processInstanceId: {type: string}
            processDefinitionKey: {type: string}
            assignee: {type: string}
            team: {type: string, description: The team whose step it is.}
            step: {type: object, description: As the team has it.}
            raisedTo: {type: integer, description: "The new priority, if it was raised."}
            movedTo: {type: string, description: "The new team, if the task was moved."}
            notified: {type: array, items: {type: string}}
            reason: {type: string}
    NewTask:
      type: object
      required: [taskId]
      properties:
        taskId: {type: string}
