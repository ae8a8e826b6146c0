name: rulevm
description: Checks IFC models with a released rulevm, which it downloads. It needs no compiler.
inputs:
  models:
    description: Models, folders of them or wildcards, one on each line
    default: .
  options:
    description: Further flags of `rulevm run`, separated by spaces
    default: ""
  version:
    description: The tag of a release; by default the one that the action is used at
    default: ""
runs:
  using: composite
  steps:
    - shell: bash
      env:
        GH_TOKEN: ${{ github.token }}
        REPOSITORY: ${{ github.action_repository }}
        VERSION: ${{ inputs.version || github.action_ref }}
      run: |
        mkdir -p "$RUNNER_TEMP/rulevm" && cd "$RUNNER_TEMP/rulevm"
        gh release download "$VERSION" --repo "$REPOSITORY" --pattern "rulevm-$RUNNER_OS-$RUNNER_ARCH.*" --clobber
        if [ "$RUNNER_OS" = Windows ]; then unzip -qo rulevm-*.zip; else tar -xzf rulevm-*.tar.gz; fi
        echo "$RUNNER_TEMP/rulevm" >>"$GITHUB_PATH"
    - shell: bash
      env:
        MODELS: ${{ inputs.models }}
        OPTIONS: ${{ inputs.options }}
      run: |
        read -ra arguments <<<"${OPTIONS//$'\n'/ }"
        while IFS= read -r model; do [ -z "$model" ] || arguments+=("$model"); done <<<"$MODELS"
        rulevm run "${arguments[@]}"
