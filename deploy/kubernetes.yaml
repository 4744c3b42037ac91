# Two replicas of teamsync, beside an engine and a Postgres that you already run.
# Fill in what is marked "Yours"; see docs/install.md. This has not run on a cluster.
apiVersion: v1
kind: Secret
metadata:
  name: teamsync
# Yours. teamsync does not start while one is empty.
stringData:
  database: "" # postgres://teamsync:PASSWORD@HOST/teamsync
  engine-password: ""
  webhook-secret: "" # from "teamsync secret --new"
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: teamsync
# Yours: teams, case definitions and access rules. They are read at the start.
data:
  permit.case-definition.json: |
    {"key": "permit", "canHaveAssignee": true, "autoAssignTasks": true, "processDefinitionKeys": ["permit"]}
  permits.team.json: |
    [{"key": "intake", "title": "Intake", "users": []}]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: teamsync
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: teamsync
  template:
    metadata:
      labels:
        app.kubernetes.io/name: teamsync
    spec:
      automountServiceAccountToken: false
      # Or each Service named teamsync… adds TEAMSYNC_* variables, which is where settings come from.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: teamsync
          image: registry.example.org/teamsync:VERSION # Yours. No public registry has it.
          args: [serve]
          env:
            - name: TEAMSYNC_ENGINE
              value: https://bpm.example.org/engine-rest # Yours.
            - name: TEAMSYNC_ENGINE_USER
              value: teamsync # Yours.
            - name: TEAMSYNC_ENGINE_PASSWORD_FILE
              value: /etc/teamsync/secrets/engine-password
            - name: TEAMSYNC_DATABASE_FILE
              value: /etc/teamsync/secrets/database
            - name: TEAMSYNC_WEBHOOK_SECRET_FILE
              value: /etc/teamsync/secrets/webhook-secret
            - name: TEAMSYNC_CONFIG
              value: /etc/teamsync/config
            - name: TEAMSYNC_LOG_FORMAT
              value: json
          ports:
            - name: http
              containerPort: 8090
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 5
          # This answers from when webhooks are taken. /readyz also fails while the engine
          # is away, and /healthz answers already while a migration waits.
          readinessProbe:
            httpGet:
              path: /api/v1/openapi.json
              port: http
            timeoutSeconds: 5
          lifecycle:
            # Requests still come for a moment after a pod is told to stop.
            preStop:
              sleep:
                seconds: 5
          resources:
            requests:
              cpu: 100m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: config
              mountPath: /etc/teamsync/config
              readOnly: true
            - name: secrets
              mountPath: /etc/teamsync/secrets
              readOnly: true
            # For an import that is piped into "kubectl exec".
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: config
          configMap:
            name: teamsync
        - name: secrets
          secret:
            secretName: teamsync
            defaultMode: 0440
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: teamsync
spec:
  selector:
    app.kubernetes.io/name: teamsync
  ports:
    - name: http
      port: 8090
      targetPort: http
