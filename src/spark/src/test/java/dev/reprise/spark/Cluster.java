package dev.reprise.spark;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.apache.spark.launcher.JavaModuleOptions;
import org.apache.spark.sql.SparkSession;

/** A standalone master and a worker with room for two executors, as processes on the loopback address. */
final class Cluster implements AutoCloseable {
    static final Path BUILD = Path.of(System.getProperty("build", "target")).toAbsolutePath();
    static final Path HOME = BUILD.resolve("spark-home");
    private static final String HOST = "127.0.0.1";

    private final List<Process> processes = new ArrayList<>();
    private final Path folder;
    final String master;

    Cluster() throws IOException {
        folder = Files.createTempDirectory(BUILD, "cluster");
        Files.writeString(HOME.resolve("RELEASE"), "");
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName(HOST))) {
            port = free.getLocalPort();
        }
        master = "spark://" + HOST + ":" + port;
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
        start(
                "master",
                "org.apache.spark.deploy.master.Master",
                "--host",
                HOST,
                "--port",
                "" + port,
                "--webui-port",
                "0");
        for (int waits = 0; !log("master").contains("ALIVE"); waits++) {
            if (!processes.get(0).isAlive() || waits > 600) {
                throw new IllegalStateException(log("master"));
            }
            LockSupport.parkNanos(100_000_000);
        }
        Path gpus = Files.writeString(
                folder.resolve("gpus.json"),
                "[{\"id\": {\"componentName\": \"spark.worker\", \"resourceName\": \"gpu\"}, \"addresses\": [\"0\", \"1\"]}]");
        start(
                "worker",
                "-Dspark.worker.resource.gpu.amount=2",
                "-Dspark.worker.resourcesFile=" + gpus,
                "org.apache.spark.deploy.worker.Worker",
                "--host",
                HOST,
                "--webui-port",
                "0",
                "--cores",
                "2",
                "--memory",
                "6g",
                "--work-dir",
                folder.toString(),
                master);
    }

    /** Starts one of Spark's programs, with nothing but Spark's own jars. */
    Process start(String name, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx1g",
                "-XX:TieredStopAtLevel=1",
                "-Dspark.master.rest.enabled=false",
                "-cp",
                HOME + "/jars/*"));
        command.addAll(List.of(JavaModuleOptions.defaultModuleOptions().split(" ")));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve(name + ".log").toFile());
        builder.environment()
                .putAll(Map.of(
                        "SPARK_HOME",
                        HOME.toString(),
                        "SPARK_LOCAL_IP",
                        HOST,
                        "SPARK_LOCAL_HOSTNAME",
                        HOST,
                        "SPARK_SCALA_VERSION",
                        System.getProperty("scala", "2.13")));
        processes.add(builder.start());
        return processes.get(processes.size() - 1);
    }

    String log(String name) throws IOException {
        return Files.readString(folder.resolve(name + ".log"));
    }

    static SparkSession.Builder session(String master) {
        return SparkSession.builder()
                .master(master)
                .appName("reprise")
                .config("spark.driver.host", HOST)
                .config("spark.ui.enabled", false)
                .config("spark.log.level", "OFF")
                .config("spark.sql.warehouse.dir", BUILD.resolve("warehouse").toString());
    }

    /** A session whose two executors have both registered. */
    SparkSession.Builder session() {
        return session(master)
                .config("spark.executor.cores", 1)
                .config("spark.cores.max", 2)
                .config("spark.executor.memory", "3g")
                .config("spark.scheduler.minRegisteredResourcesRatio", 1.0)
                .config("spark.scheduler.maxRegisteredResourcesWaitingTime", "120s")
                .config(
                        "spark.executor.extraClassPath",
                        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                                .map(each -> Path.of(each).toAbsolutePath().toString())
                                .collect(Collectors.joining(File.pathSeparator)));
    }

    /** The executors that the worker has started. */
    List<ProcessHandle> executors() {
        return processes.get(1).children().toList();
    }

    @Override
    public void close() {
        for (Process process : processes) {
            List<ProcessHandle> children = process.descendants().toList();
            process.destroyForcibly();
            children.forEach(ProcessHandle::destroyForcibly);
        }
    }
}
