tenant:
  url: http://127.0.0.1:8235/api/v2/scim/services/235
safety:
  maxDeactivations: 1
  approve: 1194d45814cf
