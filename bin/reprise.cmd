@echo off
rem Runs Reprise from the archive, or from a checkout after "mvn package".
rem REPRISE_JAVA_OPTS adds options for the JVM; JAVA_HOME chooses it.
setlocal
set "JAR=%~dp0..\reprise.jar"
if not exist "%JAR%" set "JAR=%~dp0..\target\reprise.jar"
if not exist "%JAR%" (
  echo reprise: build it first, with: mvn package 1>&2
  exit /b 1
)
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java"
if defined CUDA_PATH set "PATH=%PATH%;%CUDA_PATH%\bin"
"%JAVA%" -XX:MaxRAMPercentage=85 -XX:+UseSerialGC -XX:MaxNewSize=96m -XX:MinHeapFreeRatio=8 -XX:MarkSweepDeadRatio=1 -Xlog:disable %REPRISE_JAVA_OPTS% -jar "%JAR%" %*
exit /b %ERRORLEVEL%
