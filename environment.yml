# conda env create -f environment.yml && conda activate sihc
# While it is active, make uses it in place of .venv. Binder builds it too, and reads only an exact
# version of Python.
name: sihc
channels:
  - conda-forge
variables:
  SIHC_CONDA: "1"
dependencies:
  - python=3.13
  - make
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable .
      - argon2-cffi-bindings==25.1.0 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - argon2-cffi-bindings==26.2.0 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - arviz==0.23.4
      - arviz-stats==0.8.0
      - chardet==7.8.0
      - clevercsv==0.8.5
      - distributed==2026.11.0
      - filelock==4.6.2
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - hypothesis==6.177.1
      - ipykernel==7.4.0
      - jinja2==3.1.6
      - joblib==1.6.0
      - jsonschema==4.24.1
      - jupyterlab==4.7.0
      - matplotlib==3.11.2
      - mypy==2.5.0
      - nbconvert==7.17.2 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - nbconvert==7.18.0 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - nbformat==5.11.1
      - nbval==0.11.0
      - numba==0.62.1 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - numba==0.68.1 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - numpy==2.3.5 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - numpy==2.4.6 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - openpyxl==3.1.5
      - pandas==3.1.2
      - papermill==2.7.0
      - platformdirs==4.15.1
      - pooch==1.9.0
      - pyarrow==26.0.1
      - pytest==9.2.0
      - pytest-xdist==3.9.0
      - python-dateutil==4.0.0
      - rdata==1.1.0
      - ruff==0.17.8
      - scipy==1.17.1
      - seaborn==0.13.2
      - tabulate==0.10.0
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
