tenant:
  url: http://127.0.0.1:8236/api/v2/scim/services/235
safety:
  maxDeactivationPercent: 100
