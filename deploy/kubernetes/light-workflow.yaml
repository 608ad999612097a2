# UNTRIED: no cluster has run these. Name your image below, and then:
#   kubectl create secret generic light-workflow --from-literal DATABASE_URL=postgres://… --from-file LIGHT_WORKFLOW_KEY=key
#   kubectl apply -f deploy/kubernetes/light-workflow.yaml
# Put your own Ingress or Gateway in front of the Service. It needs no sticky sessions.
apiVersion: v1
kind: ConfigMap
metadata:
  name: light-workflow
data:
  config.yaml: |
    listen: ":8080"
    publicUrl: https://workflows.example.com
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: light-workflow
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: light-workflow}
  template:
    metadata:
      labels: {app.kubernetes.io/name: light-workflow}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: light-workflow}
      containers:
        - name: light-workflow
          image: registry.example.com/light-workflow:VERSION
          args: [serve, --config, /etc/light-workflow/config.yaml]
          envFrom:
            - secretRef: {name: light-workflow}
          ports:
            - {name: http, containerPort: 8080}
          # A node answers once it has migrated the database.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            # One expression may take maxExpressionMemory, in a child process.
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/light-workflow, readOnly: true}
      volumes:
        - name: config
          configMap: {name: light-workflow}
---
apiVersion: v1
kind: Service
metadata:
  name: light-workflow
spec:
  selector: {app.kubernetes.io/name: light-workflow}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: light-workflow
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: light-workflow}
