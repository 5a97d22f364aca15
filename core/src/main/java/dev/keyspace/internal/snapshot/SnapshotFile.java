package dev.keyspace.internal.snapshot;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.log.Warnings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The handling of the file itself. Each save writes a temporary file of its own and renames it, so a kill, a full disk
 * or a second process leaves a whole file in place. A temporary file is locked while it is written, which tells it from
 * those that a killed process left behind.
 */
public final class SnapshotFile {
    private static final String PARTIAL = ".partial";
    private static final long NEW_MILLIS = 10_000;

    private final Path file;
    private final Path folder;
    private final String name;

    /** Set while the file may hold entries that were neither loaded nor set aside. */
    private boolean mustKeep;

    /** Reads or writes a whole file. */
    public interface Transfer {
        SnapshotCounts run(FileChannel channel) throws IOException;
    }

    public SnapshotFile(Path file) {
        this.file = file.toAbsolutePath();
        this.folder = requireNonNull(this.file.getParent(), "A snapshot needs a file name");
        this.name = this.file.getFileName().toString();
    }

    public SnapshotCounts replace(Transfer writer) throws IOException {
        if (mustKeep) {
            setAside();
            mustKeep = false;
        }
        Files.createDirectories(folder);
        removeLeftovers();
        // A temporary file is created readable by its owner only.
        Path partial = Files.createTempFile(folder, name + ".", PARTIAL);
        try (FileChannel out = FileChannel.open(partial, StandardOpenOption.WRITE)) {
            tryLock(out);
            SnapshotCounts counts = writer.run(out);
            out.force(true);
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
            syncFolder();
            return counts;
        } finally {
            Files.deleteIfExists(partial);
        }
    }

    public SnapshotCounts read(Transfer reader) throws IOException {
        removeLeftovers();

        mustKeep = true;
        Object identity = identity();
        SnapshotCounts counts;
        try (FileChannel in = FileChannel.open(file)) {
            counts = reader.run(in);
        } catch (NoSuchFileException firstStart) {
            counts = new SnapshotCounts(0, 0, null);
        }
        // Another process may have saved a good file meanwhile.
        if (counts.fault() != null && Objects.equals(identity, identity())) {
            Path aside = setAside();
            Warnings.LOG.log(
                    Level.WARNING,
                    "The snapshot " + file + " cannot be used in full: " + counts.fault() + ". " + counts.entries()
                            + " entries were loaded, and the file is now " + aside.getFileName() + ".");
        }
        mustKeep = false;
        return counts;
    }

    /** Another process may have done so already. */
    private Path setAside() throws IOException {
        Path aside = LongStream.iterate(System.currentTimeMillis(), time -> time + 1)
                .mapToObj(time -> file.resolveSibling(name + ".rejected-" + time))
                .filter(free -> !Files.exists(free))
                .findFirst()
                .orElseThrow();
        try {
            return Files.move(file, aside);
        } catch (NoSuchFileException gone) {
            return aside;
        }
    }

    private @Nullable Object identity() throws IOException {
        try {
            return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
        } catch (NoSuchFileException gone) {
            return null;
        }
    }

    private void removeLeftovers() {
        Pattern ours = Pattern.compile(Pattern.quote(name) + "\\.\\d+" + Pattern.quote(PARTIAL));
        try (Stream<Path> files = Files.list(folder)) {
            files.filter(each -> ours.matcher(each.getFileName().toString()).matches())
                    .forEach(SnapshotFile::removeIfAbandoned);
        } catch (IOException | UncheckedIOException e) {
            Warnings.LOG.log(Level.DEBUG, "Cannot look for partial snapshots in " + folder, e);
        }
    }

    private static void removeIfAbandoned(Path partial) {
        try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
            // An empty one that is new may be about to be locked.
            boolean old = Files.getLastModifiedTime(partial).toMillis() < System.currentTimeMillis() - NEW_MILLIS;
            if ((channel.size() > 0 || old) && tryLock(channel)) {
                Files.delete(partial);
            }
        } catch (IOException e) {
            Warnings.LOG.log(Level.DEBUG, "Left " + partial + " in place", e);
        }
    }

    private static boolean tryLock(FileChannel channel) {
        try {
            return channel.tryLock() != null;
        } catch (IOException | OverlappingFileLockException unsupportedOrHeldHere) {
            return false;
        }
    }

    private void syncFolder() {
        try (FileChannel channel = FileChannel.open(folder)) {
            channel.force(true);
        } catch (IOException e) {
            Warnings.LOG.log(Level.DEBUG, "This platform cannot sync a folder", e);
        }
    }
}
