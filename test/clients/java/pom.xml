<?xml version="1.0" encoding="UTF-8"?>
<!-- The parser that Confluent's Java serializers read a schema's text with. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>contracts-registry</groupId>
  <artifactId>test-java-parser</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>com.squareup.wire</groupId>
      <artifactId>wire-schema-jvm</artifactId>
      <version>5.3.0</version>
    </dependency>
  </dependencies>
</project>
