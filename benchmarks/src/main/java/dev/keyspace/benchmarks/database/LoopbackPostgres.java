package dev.keyspace.benchmarks.database;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.util.FileSystemUtils;

/** A PostgreSQL server in a temporary folder. It stops, and the folder goes, when it is closed or the JVM exits. */
final class LoopbackPostgres implements AutoCloseable {
    private static final String HOST = "127.0.0.1";

    /** PostgreSQL refuses to run as root, so root runs it as this user. */
    private static final String UNPRIVILEGED_USER = "nobody";

    private final boolean root = "root".equals(System.getProperty("user.name"));
    private final Path programs;
    private final Path folder;

    LoopbackPostgres(Path programs) throws IOException {
        this.programs = programs.toAbsolutePath();
        this.folder = Files.createTempDirectory("keyspace-postgres");
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    /** Finds the folder of the server's programs on PATH, or else where Debian installs them. */
    static Path findPrograms() throws IOException {
        File[] versions = new File("/usr/lib/postgresql").listFiles();
        return Stream.concat(
                        Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
                                .map(Path::of),
                        Stream.ofNullable(versions)
                                .flatMap(Stream::of)
                                .map(version -> version.toPath().resolve("bin"))
                                .sorted(Comparator.reverseOrder()))
                .filter(bin -> Files.isExecutable(bin.resolve("initdb")) && Files.isExecutable(bin.resolve("pg_ctl")))
                .findFirst()
                .orElseThrow(
                        () -> new IOException(
                                "PostgreSQL's initdb and pg_ctl were not found. Install it, or name their folder with --postgres."));
    }

    /** Starts the server and returns one connection to it. The lock makes a shutdown wait until it can be stopped. */
    synchronized SingleConnectionDataSource start() throws IOException {
        String password = UUID.randomUUID().toString();
        Path passwordFile = Files.writeString(folder.resolve("password"), password);
        if (root) {
            for (Path path : List.of(passwordFile, folder)) {
                Files.setOwner(
                        path,
                        path.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(UNPRIVILEGED_USER));
            }
        }
        run("initdb", "-Ushop", "-Ascram-sha-256", "--pwfile=password", "-EUTF8", "--no-locale", "--no-sync");
        int port = freePort();
        // All data stays in memory, and no other process of the server competes with a query.
        Files.writeString(folder.resolve("data/postgresql.conf"), """
                listen_addresses = '%s'
                port = %s
                unix_socket_directories = ''
                shared_buffers = 256MB
                random_page_cost = 1.1
                max_parallel_workers_per_gather = 0
                autovacuum = off
                fsync = off
                """.formatted(HOST, port), StandardOpenOption.APPEND);
        run("pg_ctl", "start", "--wait", "--log=log");
        return new SingleConnectionDataSource(
                "jdbc:postgresql://%s:%s/postgres".formatted(HOST, port), "shop", password, true);
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    private void run(String program, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(root ? List.of("runuser", "-u", UNPRIVILEGED_USER, "--") : List.of());
        command.addAll(List.of(programs.resolve(program).toString(), "--pgdata=data"));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.onExit().join().exitValue() != 0) {
            Path log = folder.resolve("log");
            throw new IOException(program + " failed: " + output + (Files.exists(log) ? Files.readString(log) : ""));
        }
    }

    @Override
    public synchronized void close() {
        try {
            if (Files.exists(folder.resolve("data/postmaster.pid"))) {
                run("pg_ctl", "stop", "--wait", "--mode=immediate");
            }
            FileSystemUtils.deleteRecursively(folder);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
