name: Tablewright check
description: Lints and plans a pull request's MySQL schema changes, and reports them as a check on its head commit.

inputs:
  paths:
    description: Files and folders with manifests or SQL, one on each line.
    default: ""
  versions:
    description: A folder of versioned migrations.
    default: ""
  options:
    description: Further options of tablewright plan, one on each line, such as --namespace=shop or --host=db1.
    default: ""
  check-name:
    description: The name of the check run. If it is empty, only the job reports the result.
    default: Tablewright
  plan-forks:
    description: Whether SQL from a fork is planned on the databases. If not, a fork's schema change fails the check.
    default: "false"
  token:
    description: The token that creates the check run. It needs the permission to write checks.
    default: ${{ github.token }}

runs:
  using: composite
  steps:
    # Every value is passed in a variable, because an expression in run would become part of the script.
    - run: '"$GITHUB_ACTION_PATH/src/main/sh/github-action"'
      shell: bash
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_VERSIONS: ${{ inputs.versions }}
        INPUT_OPTIONS: ${{ inputs.options }}
        INPUT_CHECK_NAME: ${{ inputs.check-name }}
        INPUT_PLAN_FORKS: ${{ inputs.plan-forks }}
        INPUT_TOKEN: ${{ inputs.token }}
        BASE_COMMIT: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
        HEAD_COMMIT: ${{ github.event.pull_request.head.sha || github.event.merge_group.head_sha }}
        FROM_FORK: ${{ github.event.pull_request.head.repo.id != github.event.pull_request.base.repo.id }}
