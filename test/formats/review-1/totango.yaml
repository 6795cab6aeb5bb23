safety:
  maxDeactivationPercent: 100
tenant:
  url: http://127.0.0.1:40551/api/v2/scim/services/235
  requestsPerMinute: 1000000
