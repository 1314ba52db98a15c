# The same pinned versions as requirements.txt, for conda. Afterwards, in the checkout: pip install --no-deps -e .
name: tiebout
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
