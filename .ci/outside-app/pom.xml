<?xml version="1.0" encoding="UTF-8"?>
<!-- An application that names only the starter. .ci/run copies it out of the checkout and sets the Boot version. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>BOOT_VERSION</version>
    <relativePath/>
  </parent>
  <groupId>example</groupId>
  <artifactId>outside-app</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>dev.keyspace</groupId>
      <artifactId>keyspace-spring-boot-starter</artifactId>
      <version>0.1.0-SNAPSHOT</version>
    </dependency>
  </dependencies>
  <build>
    <plugins>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
