<?xml version="1.0" encoding="UTF-8"?>
<!-- The release archive. The launcher runs lib/ when there is no pom.xml beside it. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
          xsi:schemaLocation="http://maven.apache.org/ASSEMBLY/2.2.0 https://maven.apache.org/xsd/assembly-2.2.0.xsd">
  <id>${tensorflow.platform}</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <files>
    <file>
      <source>auscult</source>
      <fileMode>0755</fileMode>
    </file>
    <file>
      <source>${project.build.directory}/sbom.cdx.json</source>
      <fileMode>0644</fileMode>
    </file>
  </files>
  <fileSets>
    <fileSet>
      <directory>${project.build.directory}/quarkus-app</directory>
      <outputDirectory>lib</outputDirectory>
      <fileMode>0644</fileMode>
      <directoryMode>0755</directoryMode>
    </fileSet>
    <fileSet>
      <directory>${project.basedir}</directory>
      <outputDirectory>.</outputDirectory>
      <fileMode>0644</fileMode>
      <directoryMode>0755</directoryMode>
      <includes>
        <include>README.md</include>
        <include>LICENSE*</include>
        <include>CONTRIBUTING.md</include>
        <include>NOTICE.md</include>
        <include>SECURITY.md</include>
        <include>config/keycloak/**</include>
        <include>docs/**</include>
        <include>k8s/**</include>
        <include>models/**</include>
      </includes>
    </fileSet>
  </fileSets>
</assembly>
