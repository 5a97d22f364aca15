package dev.keyspace.corpus;

import static dev.keyspace.corpus.Sample.alike;
import static dev.keyspace.corpus.Sample.equal;
import static dev.keyspace.corpus.Sample.pairs;
import static dev.keyspace.corpus.Sample.refused;
import static dev.keyspace.corpus.Sample.text;
import static dev.keyspace.corpus.Sample.texts;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.AbstractList;
import java.util.Calendar;
import java.util.Collections;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.util.function.ThrowingSupplier;

/** Values of the JDK, and an application's subclasses and proxies of its types. */
final class JdkSamples {
    static final KeyPair RSA = ThrowingSupplier.of(
                    () -> KeyPairGenerator.getInstance("RSA").generateKeyPair())
            .get();
    private static final byte[] CERTIFICATE =
            ThrowingSupplier.of(JdkSamples::aTrustedCertificate).get();
    private static final Map<String, String> LOOKUP = pairs(0, 2_000);

    private JdkSamples() {}

    static final class OutOfStock extends RuntimeException {
        private static final long serialVersionUID = 1;
        private final List<String> items;

        OutOfStock(String message, List<String> items) {
            super(message);
            this.items = items;
        }
    }

    static final class Attributes extends HashMap<String, String> {
        private static final long serialVersionUID = 1;

        Attributes(Map<String, String> all) {
            super(all);
        }
    }

    static final class Tags extends AbstractList<String> {
        private final List<String> all;

        Tags(List<String> all) {
            this.all = all;
        }

        @Override
        public String get(int index) {
            return all.get(index);
        }

        @Override
        public int size() {
            return all.size();
        }
    }

    record Priced(String name, Map<String, String> lookup) {}

    private static byte[] aTrustedCertificate() throws Exception {
        KeyStore trusted = KeyStore.getInstance(
                Path.of(System.getProperty("java.home"), "lib", "security", "cacerts")
                        .toFile(),
                (char[]) null);
        return trusted.getCertificate(Collections.min(Collections.list(trusted.aliases())))
                .getEncoded();
    }

    /** The JDK keeps the certificates that it has parsed, so each one gets other bytes in its signature. */
    private static Certificate certificate(int number) {
        byte[] bytes = CERTIFICATE.clone();
        ByteBuffer.wrap(bytes).putInt(bytes.length - 4, number);
        return ThrowingSupplier.of(() -> CertificateFactory.getInstance("X.509")
                        .generateCertificates(new ByteArrayInputStream(bytes))
                        .iterator()
                        .next())
                .get();
    }

    private static Object proxy(List<String> data) {
        return Proxy.newProxyInstance(
                JdkSamples.class.getClassLoader(),
                new Class<?>[] {List.class},
                (proxy, method, arguments) -> method.invoke(data, arguments));
    }

    private static Object trace(Throwable failure) {
        return List.of(failure.toString(), List.of(failure.getStackTrace()), String.valueOf(failure.getCause()));
    }

    static List<Sample> all() {
        return Stream.concat(collections(), others()).toList();
    }

    private static Stream<Sample> collections() {
        return Stream.of(
                equal("ArrayList", i -> texts(i, 20)),
                equal("HashMap", i -> pairs(i, 20)),
                equal("Map.copyOf", i -> Map.copyOf(pairs(i, 20))),
                equal("unmodifiableSortedMap", i -> Collections.unmodifiableSortedMap(new TreeMap<>(pairs(i, 20)))),
                equal("unmodifiableSortedSet", i -> Collections.unmodifiableSortedSet(new TreeSet<>(texts(i, 20)))),
                equal("descendingMap", i -> new TreeMap<>(pairs(i, 20)).descendingMap()),
                equal("headMap", i -> new TreeMap<>(pairs(i, 20)).headMap("z")),
                equal("descendingSet", i -> new TreeSet<>(texts(i, 20)).descendingSet()),
                equal("synchronizedList", i -> Collections.synchronizedList(texts(i, 20))),
                equal("ConcurrentSkipListMap", i -> new ConcurrentSkipListMap<>(pairs(i, 20))),
                equal("subList", i -> texts(i, 20).subList(0, 19)),
                alike("PriorityQueue", i -> new PriorityQueue<>(texts(i, 20)), TreeSet::new),
                equal("a subclass of HashMap", i -> new Attributes(pairs(i, 20))),
                equal("a subclass of AbstractList", i -> new Tags(texts(i, 20))),
                equal("a record with a shared lookup map", i -> new Priced(text(i), LOOKUP)),
                refused("Properties with defaults", i -> {
                    Properties defaults = new Properties();
                    defaults.putAll(pairs(i, 20));
                    return new Properties(defaults);
                }),
                refused("a JDK proxy", i -> proxy(texts(i, 20))));
    }

    private static Stream<Sample> others() {
        return Stream.of(
                equal("Calendar", i -> new GregorianCalendar(2026, Calendar.MAY, i)),
                alike(
                        "Pattern",
                        i -> Pattern.compile("[a-z]+-" + i + "(x|y)*\\d{2}", Pattern.MULTILINE),
                        pattern -> pattern.pattern() + pattern.flags()),
                equal("File", i -> new File(text(i))),
                equal("Path", i -> Path.of(text(i))),
                equal("URI", i -> URI.create("https://example.com/items/" + i + "?page=" + i)),
                equal("Timestamp", i -> new Timestamp(i * 1_001L)),
                equal("ZonedDateTime", i -> Instant.ofEpochSecond(i * 1_001L).atZone(ZoneOffset.UTC)),
                equal("BigDecimal", i -> new BigDecimal("12345678901234567890123." + i)),
                alike(
                        "a JDK exception",
                        i -> new IllegalStateException(text(i), new IOException(text(-i))),
                        JdkSamples::trace),
                alike("SQLException", i -> new SQLException(text(i), "42" + i, i), JdkSamples::trace),
                alike(
                        "an application's exception",
                        i -> new OutOfStock(text(i), texts(i, 5)),
                        failure -> List.of(trace(failure), failure.items)),
                equal("X509Certificate", JdkSamples::certificate),
                equal(
                        "an RSA public key",
                        i -> ThrowingSupplier.of(() -> KeyFactory.getInstance("RSA")
                                        .generatePublic(new X509EncodedKeySpec(
                                                RSA.getPublic().getEncoded())))
                                .get()),
                equal(
                        "an RSA private key",
                        i -> ThrowingSupplier.of(() -> KeyFactory.getInstance("RSA")
                                        .generatePrivate(new PKCS8EncodedKeySpec(
                                                RSA.getPrivate().getEncoded())))
                                .get()),
                equal("SecretKeySpec", i -> new SecretKeySpec(text(i).getBytes(StandardCharsets.UTF_8), "HmacSHA256")),
                refused("BufferedImage", i -> new BufferedImage(80, 60, BufferedImage.TYPE_INT_RGB)));
    }
}
