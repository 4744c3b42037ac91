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
      description: Needs `create`. A key that is taken is 409.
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
      operationId: renameTeam
      tags: [Teams]
      summary: Change a team's title
      description: Needs `modify`.
      requestBody: {$ref: "#/components/requestBodies/TeamTitle"}
      responses:
        "200": {$ref: "#/components/responses/Team"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteTeam
      tags: [Teams]
      summary: Delete a team
      description: Needs `delete`. Cases and open tasks lose the team.
      responses:
        "204": {description: Done.}
        default: {$ref: "#/components/responses/Problem"}

  /team/{key}/edit:
    parameters:
      - {$ref: "#/components/parameters/key"}
    get:
      operationId: listTeamEdits
      tags: [Teams]
      summary: Tell who changed a team and its members
      description: Needs `view`, or for a deleted team `delete` without conditions. Newest first.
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
        "200": {$ref: "#/components/responses/UserPage"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addMember
      tags: [Teams]
      summary: Add a member
      description: Needs `assign`. The user need not be known yet. Somebody who is a member already is 409.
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
      description: Needs `assign`.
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
      description: Those that pass `view_list`. Sorts by `created` (the default, newest first), `changed`, `id`, `caseDefinitionKey`, `assignee` or `assignedTeamKey`.
      parameters:
        - {$ref: "#/components/parameters/filter"}
        - {$ref: "#/components/parameters/search"}
        - {$ref: "#/components/parameters/caseId"}
        - {$ref: "#/components/parameters/caseDefinitionKey"}
        - {$ref: "#/components/parameters/assignee"}
        - {$ref: "#/components/parameters/assignedTeamKey"}
        - {$ref: "#/components/parameters/anyTenant"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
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
      description: Needs `assign`, or `claim` to take it oneself; `view` on the team; and the assignee's `assignable` if rules define it.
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
      description: Those that pass `view_list`. Sorts by `created` (the default, newest first), `due`, `priority`, `name`, `id`, `caseId`, `assignee` or `assignedTeamKey`.
      parameters:
        - {$ref: "#/components/parameters/filter"}
        - {$ref: "#/components/parameters/search"}
        - {$ref: "#/components/parameters/caseId"}
        - {$ref: "#/components/parameters/caseDefinitionKey"}
        - {$ref: "#/components/parameters/assignee"}
        - {$ref: "#/components/parameters/assignedTeamKey"}
        - {$ref: "#/components/parameters/anyTenant"}
        - {$ref: "#/components/parameters/page"}
        - {$ref: "#/components/parameters/size"}
        - {$ref: "#/components/parameters/sort"}
      responses:
        "200": {$ref: "#/components/responses/TaskPage"}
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
      description: Needs `assign`, or `claim` to take it oneself; `view` on the team; and the assignee's `assignable` if rules define it.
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
      description: Needs `assign`.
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

components:
  securitySchemes:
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
    username: {name: username, in: path, required: true, schema: {type: string}}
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
    search: {name: search, in: query, description: Part of a name or an id in any letter case., schema: {type: string}}
    caseId: {name: caseId, in: query, schema: {type: string}}
    caseDefinitionKey: {name: caseDefinitionKey, in: query, schema: {type: string}}
    assignee: {name: assignee, in: query, schema: {type: string}}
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
    TeamTitle:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [title]
            properties:
              title: {$ref: "#/components/schemas/Name"}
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
    EditPage:
      description: A page of edits.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Page"}
              - properties: {content: {type: array, items: {$ref: "#/components/schemas/Edit"}}}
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

  schemas:
    Name: {type: string, minLength: 1, maxLength: 255}
    TeamKey: {type: string, pattern: "^[a-z0-9_-]{1,255}$"}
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
      required: [key, title, userCount]
      properties:
        key: {$ref: "#/components/schemas/TeamKey"}
        title: {type: string}
        userCount: {type: integer}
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
        action: {type: string, enum: [created, changed, deleted, member-added, member-removed]}
        detail: {type: string, description: "The title, the member or the settings."}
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
        caseDefinitionKey: {type: string}
        assignee: {type: string, nullable: true}
        assignedTeam: {$ref: "#/components/schemas/AssignedTeam"}
        created: {type: string, format: date-time, description: When teamsync first heard of the case.}
        changed: {type: string, format: date-time, nullable: true}
        content: {type: object, nullable: true, description: Left out of lists.}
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
        suspended: {type: boolean}
        delegated: {type: boolean}
        caseId: {type: string, nullable: true}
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
        field: {type: string, enum: [assignee, team]}
        outcome: {type: string, enum: [set, cleared, kept, waiting, manual]}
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
        processDefinitionKeys: {type: array, items: {type: string}}
    CaseDefinition:
      allOf:
        - {$ref: "#/components/schemas/Settings"}
        - required: [key, canHaveAssignee, autoAssignTasks, candidateTeamsOnly, processDefinitionKeys]
          properties: {key: {type: string}}
