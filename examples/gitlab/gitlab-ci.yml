# A job for an application's .gitlab-ci.yml, with its manifests in schema/. The runner needs bash, git,
# the bin folder of Tablewright's archive on PATH, and network access to the cluster and the databases.
# The rule has no "changes" on purpose: a merge request without a pipeline cannot meet "Pipelines must succeed".
schema-plan:
  tags: [database-access]
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: "0"
  script:
    - |
      set -o pipefail
      fork=
      [ "$CI_MERGE_REQUEST_SOURCE_PROJECT_ID" = "$CI_MERGE_REQUEST_PROJECT_ID" ] || fork=--from-fork
      # The merge request could have a link of this name, through which tee would write.
      rm -rf schema-plan.md
      # In a merged results pipeline, CI_COMMIT_SHA is a temporary merge commit.
      tablewright-review --base "$CI_MERGE_REQUEST_DIFF_BASE_SHA" \
        --head "${CI_MERGE_REQUEST_SOURCE_BRANCH_SHA:-$CI_COMMIT_SHA}" ${fork:+"$fork"} \
        -f schema -- --namespace=shop | tee schema-plan.md
  artifacts:
    when: always
    expose_as: Schema plan
    paths: [schema-plan.md]
