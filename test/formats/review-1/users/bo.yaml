userName: bo@example.com
license:
  - spark
displayName: Bo Berg
