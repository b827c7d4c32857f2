# conda env create -f environment.yml && conda activate hausp && pip install -e .
name: hausp
channels: [conda-forge]
dependencies:
  - python>=3.11
  - pip
  - filelock>=4
  - jinja2>=3.1
  - llvmlite>=0.45
  - matplotlib>=3.10
  - numba>=0.62
  - numpy>=2.0
  - packaging>=24
  - pandas>=2.2.2
  - platformdirs>=4
  - psutil>=6
  - pyarrow>=17
  - pydantic>=2.11
  - python-calamine>=0.5
  - python-dateutil>=2.9
  - pyyaml>=6
  - requests>=2.31
  - scipy>=1.13
  - tenacity>=9.1.4
  - tqdm>=4.66
  - urllib3>=2.2
  - pip:  # conda-forge has no Snakemake.
      - snakemake[reports]>=9.27,<10
