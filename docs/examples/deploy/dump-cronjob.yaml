# A nightly dump, of which the latest seven stay. It needs the secret and the config map of docs/install.md.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: shop-dumps
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: shop-dump
spec:
  schedule: "30 2 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        spec:
          restartPolicy: Never
          securityContext: {runAsNonRoot: true, runAsUser: 65532, fsGroup: 65532}
          containers:
            - name: quadrille
              image: registry.example.org/quadrille:VERSION
              args: [dump, --mapping, /mapping/shop.ttl, --output, "/dumps/shop-%Y-%m-%d.nq.zst", --keep, "7", --timeout, 4h]
              envFrom:
                - secretRef: {name: shop-source}
              resources:
                requests: {cpu: "2"}
                # Quadrille keeps to three quarters of this, and spills the rest to /tmp.
                limits: {memory: 2Gi}
              volumeMounts:
                - {name: mapping, mountPath: /mapping}
                - {name: dumps, mountPath: /dumps}
                - {name: spill, mountPath: /tmp}
          volumes:
            - {name: mapping, configMap: {name: shop-mapping}}
            - {name: dumps, persistentVolumeClaim: {claimName: shop-dumps}}
            - {name: spill, emptyDir: {}}
