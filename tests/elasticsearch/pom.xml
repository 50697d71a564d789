<?xml version="1.0" encoding="UTF-8"?>
<!-- The Elasticsearch server that tests and benchmarks start on loopback. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>phongdoc</groupId>
  <artifactId>test-elasticsearch</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.elasticsearch.distribution.integ-test-zip</groupId>
      <artifactId>elasticsearch</artifactId>
      <version>8.19.21</version>
      <type>zip</type>
    </dependency>
  </dependencies>
</project>
