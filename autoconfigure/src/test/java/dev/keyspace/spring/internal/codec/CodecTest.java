package dev.keyspace.spring.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.keyspace.Codec;
import dev.keyspace.spring.Stored;
import java.io.IOException;
import java.io.StringReader;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.WeakHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class CodecTest {
    private static final String PROPERTY = "keyspace.serialization.allowed-packages";

    private final Codec codec = codec(getClass().getClassLoader(), "dev.keyspace.spring");

    private static Codec codec(ClassLoader loader, String... packages) {
        return new KryoCodec(new AllowedClasses(List.of(packages), loader));
    }

    static final class Node {
        final List<Object> links = new ArrayList<>();
    }

    static Stream<Arguments> values() {
        return Stored.values().stream().map(value -> Arguments.of(value));
    }

    @ParameterizedTest
    @MethodSource("values")
    void roundTripsWithItsType(Object value) {
        Object copy = codec(getClass().getClassLoader(), "dev.keyspace").decode(codec.encode(value));
        assertThat(copy).isEqualTo(value);
        assertThat(copy == null ? null : copy.getClass()).isEqualTo(value == null ? null : value.getClass());
    }

    @Test
    void cyclesStayClosedOrAreRefused() {
        Node node = new Node();
        node.links.add(node);
        Node copy = (Node) codec.decode(codec.encode(node));
        assertThat(copy.links.get(0)).isSameAs(copy);
        List<Node> immutable = List.of(node);
        node.links.add(immutable);
        assertThatThrownBy(() -> codec.encode(immutable)).hasMessageContaining("a cycle leads back");
    }

    static final class Member {
        final Set<Member> club = new HashSet<>();
        final List<String> name = List.of("hashed, and read after the club");
        final transient List<String> scratch = new ArrayList<>();

        @Override
        public boolean equals(Object other) {
            return other == this;
        }

        @Override
        public int hashCode() {
            return name.hashCode();
        }
    }

    record Cents(long amount) {
        Cents {
            amount *= 100;
        }
    }

    @Test
    void noValueComesBackSubtlyDifferent() {
        Member member = new Member();
        member.club.add(member);
        Member copy = (Member) codec.decode(codec.encode(member));
        assertThat(copy.club.contains(copy)).isTrue();
        assertThat(copy.scratch).isEmpty();

        ZonedDateTime repeatedHour = ZonedDateTime.parse("2025-10-26T02:30+01:00[Europe/Paris]");
        assertThat(codec.decode(codec.encode(repeatedHour))).isEqualTo(repeatedHour);
        Map<String, Integer> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        headers.put("Accept", 1);
        assertThat(((Map<?, ?>) codec.decode(codec.encode(Collections.unmodifiableMap(headers)))).get("accept"))
                .isEqualTo(1);
        assertThatThrownBy(() -> codec.encode(new Cents(1))).hasMessageContaining("changes amount");
        assertThatThrownBy(() -> codec.encode(new Locale("en_US"))).hasMessageContaining("not well formed");
        assertThatThrownBy(() -> codec.encode(new Properties(System.getProperties())))
                .hasMessageContaining("defaults");
    }

    @Test
    void whatCouldNotBeReadBackIsRefusedAtTheWrite() {
        assertThatThrownBy(() -> codec.encode(List.of(new org.springframework.util.StopWatch())))
                .hasMessageContainingAll("org.springframework.util.StopWatch", PROPERTY);
        assertThatThrownBy(() ->
                        codec(getClass().getClassLoader(), "dev.keyspace.spr").encode(new Node()))
                .hasMessageContaining(PROPERTY);
        assertThatThrownBy(() -> codec.encode(new StringReader("a")))
                .hasMessageContainingAll("java.io.StringReader", "Cache a record");
        assertThatThrownBy(() -> codec.encode((Runnable) () -> {})).hasMessageContaining("cannot be found by its name");
        assertThatThrownBy(() -> codec.encode(new WeakHashMap<>() {})).hasMessageContaining("java.util.WeakHashMap");
        assertThatThrownBy(() -> codec.encode(new byte[17 << 20])).hasMessageContaining("more than 16 MB");
        Object deep = Stream.<Object>iterate(1, List::of).skip(200).findFirst().orElseThrow();
        assertThatThrownBy(() -> codec.encode(deep)).hasMessageContaining("more than 200 deep");
        Object deepest = ((List<?>) deep).get(0);
        assertThat(codec.decode(codec.encode(deepest))).isEqualTo(deepest);
    }

    @Test
    void aClassOutsideThePackagesIsNotEvenLoaded() {
        byte[] bytes = codec.encode(new Node());
        ClassLoader watching = new ClassLoader(null) {
            @Override
            protected Class<?> findClass(String name) {
                throw new AssertionError(name);
            }
        };
        assertThatThrownBy(() -> codec(watching, "com.example").decode(bytes)).hasMessageContaining(PROPERTY);
    }

    @Test
    void aRestartLoaderGetsItsOwnClassesAndAChangedClassIsAnError(@TempDir Path folder) throws Exception {
        ClassLoader first = compile(folder, "long price");
        byte[] bytes = codec(first, "shop")
                .encode(first.loadClass("shop.Offer").getConstructors()[0].newInstance(5L));
        ClassLoader restarted = compile(folder, "long price");
        assertThat(codec(restarted, "shop").decode(bytes))
                .isInstanceOf(restarted.loadClass("shop.Offer"))
                .hasToString("Offer[price=5]");
        for (String changed : List.of("long cents", "Object price", "long price, int count")) {
            Codec later = codec(compile(folder, changed), "shop");
            assertThatThrownBy(() -> later.decode(bytes)).hasMessageContaining("shop.Offer has changed");
        }
        assertThatThrownBy(() -> codec(getClass().getClassLoader(), "shop").decode(bytes))
                .hasMessageContaining("cannot be found");
    }

    @Test
    void aChangedSerialVersionIsAnError(@TempDir Path folder) throws Exception {
        String body = "private static final long serialVersionUID = ";
        ClassLoader first = compile(folder, "long price", body + "1;");
        byte[] bytes = codec(first, "shop")
                .encode(first.loadClass("shop.Offer").getConstructors()[0].newInstance(5L));
        Codec later = codec(compile(folder, "long price", body + "2;"), "shop");
        assertThatThrownBy(() -> later.decode(bytes)).hasMessageContaining("shop.Offer has changed");
    }

    private ClassLoader compile(Path parent, String components, String... members) throws IOException {
        Path folder = Files.createTempDirectory(parent, "version");
        Path source = Files.writeString(
                folder.resolve("Offer.java"),
                "package shop; public record Offer(" + components + ") implements java.io.Serializable {"
                        + String.join(" ", members) + "}");
        assertThat(javax.tools.ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-cp",
                                folder.toString(),
                                "-d",
                                folder.toString(),
                                source.toString()))
                .isZero();
        return new URLClassLoader(new URL[] {folder.toUri().toURL()}, getClass().getClassLoader());
    }

    @Test
    @Tag("slow")
    void damagedBytesNeverCostMuchMemory() {
        byte[] original = codec.encode(new ArrayList<>(Stored.values()));
        var memory = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        Random random = new Random(3);
        for (int round = 0; round < 5_000; round++) {
            byte[] bytes = original.clone();
            int at = random.nextInt(bytes.length - 5);
            Arrays.fill(bytes, at, at + 1 + random.nextInt(4), (byte) random.nextInt());
            long before = memory.getCurrentThreadAllocatedBytes();
            Throwable failure = catchThrowable(() -> codec.decode(bytes));
            assertThat(failure == null || failure instanceof RuntimeException)
                    .as("round %d: %s", round, failure)
                    .isTrue();
            assertThat(memory.getCurrentThreadAllocatedBytes() - before)
                    .as("round %d", round)
                    .isLessThan(16 << 20);
        }
    }
}
