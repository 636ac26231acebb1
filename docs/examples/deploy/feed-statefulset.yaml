# A feed to NATS. It needs the secret and the config map of docs/install.md.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: shop-feed
spec:
  # A subject belongs to one feed.
  replicas: 1
  serviceName: shop-feed
  selector:
    matchLabels: {app: shop-feed}
  template:
    metadata:
      labels: {app: shop-feed}
    spec:
      securityContext: {runAsNonRoot: true, runAsUser: 65532, fsGroup: 65532, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: quadrille
          image: registry.example.org/quadrille:VERSION
          args: [feed, --mapping, /mapping/shop.ttl, --state, /data/state, --output, "nats://nats:4222/shop", --metrics, ":9464"]
          envFrom:
            - secretRef: {name: shop-source}
          ports:
            - {name: metrics, containerPort: 9464}
          # No liveness probe: /health fails while MongoDB or NATS is away, which the feed rides out by itself.
          readinessProbe:
            httpGet: {path: /health, port: metrics}
          resources:
            limits: {memory: 1Gi}
          volumeMounts:
            - {name: mapping, mountPath: /mapping}
            - {name: data, mountPath: /data}
      volumes:
        - {name: mapping, configMap: {name: shop-mapping}}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
