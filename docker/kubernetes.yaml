# kubectl create secret generic bytelane --from-literal=token="$(openssl rand -hex 32)"
# kubectl apply -f docker/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bytelane
spec:
  selector:
    matchLabels: { app: bytelane }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app: bytelane }
      # Scrape each pod, with the token. Through the Service, every answer would come from another.
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "8080" }
    spec:
      # Otherwise the Service below sets BYTELANE_PORT to a URL.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: bytelane
          # Build the Dockerfile, push it, and name it here.
          image: bytelane:0.1.0
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - name: BYTELANE_TOKEN
              valueFrom:
                secretKeyRef: { name: bytelane, key: token }
            - { name: BYTELANE_MAX_BUFFERED, value: 512MiB }
          resources:
            # A process uses one core. For the memory, see "Sizing" in docs/operations.md.
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 1Gi }
          readinessProbe:
            # Not /readyz: that fails on all pods at once when NATS is lost, although jobs still work.
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 3
          lifecycle:
            # The pod goes on serving while it is taken out of the Service. Needs Kubernetes 1.30.
            preStop:
              sleep: { seconds: 5 }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: bytelane
spec:
  selector: { app: bytelane }
  ports:
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: bytelane
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: bytelane }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bytelane
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: bytelane }
