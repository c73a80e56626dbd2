# A backup to S3 each night, which is then restored into another Keyspace as a test.
apiVersion: tablewright.io/v1
kind: BackupSchedule
metadata:
  name: nightly
spec:
  schedule: "0 2 * * *"
  timeZone: Europe/Berlin
  keep: 7
  backup:
    keyspace: shop
    follow: {interval: 1m}
    storage:
      s3: {region: eu-central-1, bucket: backups, prefix: mysql/shop, secretName: s3, encryption: AES256}
  testRestore: {keyspace: scratch}
