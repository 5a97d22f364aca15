# Two instances with one database and one Redis. Start both from the same folder, one after the other:
#   redis-server --bind 127.0.0.1 --save ""
#   java -jar sample-app/target/sample-app.jar --spring.profiles.active=shared
#   java -jar sample-app/target/sample-app.jar --spring.profiles.active=shared --server.port=8081
keyspace:
  caches:
    products:
      # What one instance has loaded, the other gets from Redis.
      shared: values
    categories:
      # Each instance loads its own lists, but an eviction on one reaches both.
      shared: invalidate

spring:
  data:
    redis:
      host: 127.0.0.1
      port: 6379
  datasource:
    url: jdbc:h2:file:${catalogue.folder:./target}/catalogue;AUTO_SERVER=TRUE
  sql:
    init:
      mode: always
