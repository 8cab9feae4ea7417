name: phpmatrix
description: Test PHP, an extension or a PHP project on 32-bit, big-endian and other platforms
branding:
  icon: grid
  color: purple

inputs:
  file:
    description: The matrix file, by default phpmatrix.yml. A project can do without.
  php:
    description: PHP sources in place of the matrix's, with commas.
  arch:
    description: Architectures in place of the matrix's, with commas.
  args:
    description: Further arguments of "phpmatrix run". Quotes work as in a shell, and nothing is expanded.
  working-directory:
    description: The project's folder.
    default: .
  cache:
    description: Whether to keep the PHP builds between jobs.
    default: "true"
  cache-key:
    description: Tells apart the caches of jobs whose other inputs are the same.

outputs:
  folder:
    description: The run folder, with junit.xml, the coverage and the page.
    value: ${{ steps.prepare.outputs.folder }}

runs:
  using: composite
  steps:
    - id: prepare
      name: Set up phpmatrix and emulation
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUTS: ${{ toJSON(inputs) }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh" prepare
    - id: restore
      if: inputs.cache == 'true'
      uses: actions/cache/restore@v6
      with:
        path: ${{ steps.prepare.outputs.cache }}
        key: ${{ steps.prepare.outputs.prefix }}
        restore-keys: ${{ steps.prepare.outputs.prefix }}
    - id: run
      name: Build and test
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUTS: ${{ toJSON(inputs) }}
        FOLDER: ${{ steps.prepare.outputs.folder }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh" run
    - id: pack
      name: Pack the builds
      if: always() && inputs.cache == 'true' && steps.run.outcome != 'cancelled' && steps.run.outcome != 'skipped'
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUTS: ${{ toJSON(inputs) }}
        FOLDER: ${{ steps.prepare.outputs.folder }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh" pack
    - if: always() && steps.pack.outputs.key != '' && steps.pack.outputs.key != steps.restore.outputs.cache-matched-key
      uses: actions/cache/save@v6
      with:
        path: ${{ steps.prepare.outputs.cache }}
        key: ${{ steps.pack.outputs.key }}
