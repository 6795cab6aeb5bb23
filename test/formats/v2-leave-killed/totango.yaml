tenant:
  url: http://127.0.0.1:8237/api/v2/scim/services/235
  requestsPerMinute: 1000000
