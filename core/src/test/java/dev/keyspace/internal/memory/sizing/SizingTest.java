package dev.keyspace.internal.memory.sizing;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.Logs;
import dev.keyspace.RefusalReason;
import dev.keyspace.Sizer;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.InputStream;
import java.io.StringReader;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.ByteOrder;
import java.time.LocalDate;
import java.util.AbstractList;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.logging.Level;
import java.util.stream.Stream;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class SizingTest extends EngineFixture {
    private static final class Node {
        Object next;
    }

    private static long size(KeyspaceCache<Long, Object> cache, Object value) {
        cache.put(1L, null);
        long empty = cache.inspect(1L).orElseThrow().memoryUsage();
        assertThat(cache.put(1L, value)).isTrue();
        return cache.inspect(1L).orElseThrow().memoryUsage() - empty;
    }

    private static Node chain(int length) {
        Node head = null;
        for (int i = 0; i < length; i++) {
            Node node = new Node();
            node.next = head;
            head = node;
        }
        return head;
    }

    @Test
    void cyclesAndRepeatsCountOnceAndDeepChainsNeedNoStack() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        Node ring = new Node();
        long one = size(cache, ring);
        ring.next = ring;
        assertThat(size(cache, ring)).isEqualTo(one);
        assertThat(size(cache, chain(1_000_000))).isEqualTo(1_000_000 * one);
        assertThat(size(cache, new ArrayList<>(Collections.nCopies(100, new byte[10_000]))))
                .isLessThan(11_000);
    }

    @Test
    void pastTheObjectLimitAWriteIsRefusedAndCounted() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        assertThat(cache.put(1L, chain(2_000_001))).isFalse();
        assertThat(cache.stats().refusedWrites(RefusalReason.TOO_MANY_OBJECTS)).isOne();
    }

    @Test
    void aPartialSizeIsNotChargedEvenIfTheLimitRisesMeanwhile() {
        KeyspaceCache<Long, Object> cache =
                open(builder(EvictionPolicy.ALLKEYS_LRU, 100_000).sizer(object -> {
                    keyspace.reconfigure(settings -> settings.withMaxmemory(1_000_000));
                    return Sizer.UNKNOWN;
                }));
        assertThat(cache.put(1L, new byte[1_000][10_000])).isFalse();
    }

    @Test
    void unchargedTypesAreNotWalked() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        Object[] common = {
            TimeUnit.DAYS, String.class, getClass().getClassLoader(), Thread.currentThread(), threads, keyspace, cache
        };
        assertThat(size(cache, common)).isEqualTo(size(cache, new Object[common.length]));
    }

    @Test
    void jdkConstantsCostNothing() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        Object[] constants = {
            ByteOrder.BIG_ENDIAN, Level.INFO, BigDecimal.TEN, StandardSocketOptions.SO_LINGER, Collections.emptyMap()
        };
        assertThat(Logs.during(
                        () -> assertThat(size(cache, constants)).isEqualTo(size(cache, new Object[constants.length]))))
                .isEmpty();
        assertThat(size(cache, new BigDecimal("10"))).isPositive();
    }

    @Test
    void aFilteringStreamIsCountedWithItsSource() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        InputStream filter = new FilterInputStream(new ByteArrayInputStream(new byte[10_000])) {};
        assertThat(Logs.during(() -> assertThat(size(cache, filter)).isBetween(10_000L, 11_000L)))
                .isEmpty();
    }

    @Test
    void aStreamThatHasBeenReadStillCountsABuffer() {
        ByteArrayInputStream stream = new ByteArrayInputStream(new byte[1_000]);
        stream.readAllBytes();
        assertThat(size(open(unlimited()), stream)).isGreaterThan(1_000);
    }

    @Test
    void aClosedStreamIsReportedWithTheValueThatHoldsIt() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        Node response = new Node();
        response.next = new BufferedInputStream(InputStream.nullInputStream());
        assertThat(Logs.during(() -> assertThat(size(cache, response)).isGreaterThan(4_000)))
                .singleElement()
                .asString()
                .contains("java.io.BufferedInputStream", Node.class.getName(), "without the stream");
    }

    @Test
    void aResponseOfTheJdksHttpClientIsCountedWithItsBody() throws Exception {
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.createContext("/", exchange -> exchange.sendResponseHeaders(200, -1));
        server.start();
        try {
            URI uri = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
            Object response = HttpClient.newBuilder()
                    .proxy(HttpClient.Builder.NO_PROXY)
                    .build()
                    .send(HttpRequest.newBuilder(uri).build(), BodyHandlers.replacing(new byte[100_000]));
            assertThat(size(open(unlimited()), response)).isBetween(100_000L, 105_000L);
        } finally {
            server.stop(0);
        }
    }

    @Test
    void aSizerDecidesForItsOwnTypesAndItsFailureRefusesTheWrite() {
        KeyspaceCache<Long, Object> cache = open(unlimited()
                .throwWhenFull(true)
                .sizer(object -> object instanceof Node ? 5_000 : Sizer.UNKNOWN)
                .sizer(object -> object instanceof UUID ? Long.parseLong("fails") : Sizer.UNKNOWN));
        assertThat(size(cache, List.of(chain(100)))).isBetween(5_000L, 5_050L);
        assertThat(cache.put(1L, UUID.randomUUID())).isFalse();
        assertThat(cache.containsKey(1L)).isFalse();
        assertThat(cache.stats().refusedWrites(RefusalReason.UNSIZABLE)).isOne();
    }

    @Test
    void noMethodOfAnApplicationObjectIsCalled() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        List<Object> hostile = new AbstractList<>() {
            final byte[] held = new byte[10_000];

            @Override
            public Object get(int index) {
                throw new AssertionError(held.length);
            }

            @Override
            public int size() {
                throw new AssertionError();
            }
        };
        Map<String, Object> subclass = new LinkedHashMap<>(Map.of("k", new byte[10_000])) {
            @Override
            public void forEach(BiConsumer<? super String, ? super Object> action) {
                throw new AssertionError();
            }
        };
        assertThat(Stream.of(
                                hostile,
                                subclass,
                                Collections.unmodifiableCollection(Collections.synchronizedList(hostile)),
                                Collections.checkedList(hostile, Object.class),
                                Collections.unmodifiableMap(subclass))
                        .map(value -> size(cache, value)))
                .allMatch(bytes -> bytes > 10_000 && bytes < 12_000);
    }

    @Test
    void anAccessOrderedMapKeepsItsOrder() {
        Map<Integer, Integer> map = new LinkedHashMap<>(16, 0.75f, true);
        List.of(1, 2, 3).forEach(key -> map.put(key, key));
        map.get(1);
        size(open(unlimited()), List.of(map, Collections.unmodifiableMap(map)));
        assertThat(map.keySet()).containsExactly(2, 3, 1);
    }

    @Test
    void aCollectionThatAnotherThreadChangesNeverFailsTheCaller() {
        KeyspaceCache<Long, Object> cache = open(unlimited().throwWhenFull(true));
        List<Collection<Integer>> changing = List.of(
                new ArrayList<>(),
                new LinkedList<>(),
                new HashSet<>(),
                new TreeSet<>(),
                new LinkedHashSet<>(),
                new ArrayDeque<>());
        threads.execute(() -> {
            for (int i = 0; !Thread.currentThread().isInterrupted(); i++) {
                for (Collection<Integer> collection : changing) {
                    collection.add(i);
                    collection.remove(i - 200);
                }
            }
        });
        for (int i = 0; i < 12_000; i++) {
            cache.put(1L, Collections.unmodifiableCollection(changing.get(i % changing.size())));
        }
        assertThat(cache.stats().puts())
                .isPositive()
                .isEqualTo(12_000 - cache.stats().refusedWrites(RefusalReason.UNSIZABLE));
    }

    @Test
    void anOpaqueJdkTypeIsReportedOnceByName() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        List<String> lines = Logs.during(() -> {
            size(cache, List.of(new StringReader("a"), new StringReader("b"), LocalDate.now(), UUID.randomUUID()));
            Shapes.all().values().forEach(shape -> size(cache, shape.get()));
            return size(cache, new StringReader("c"));
        });
        assertThat(lines).singleElement().asString().contains("java.io.StringReader");
    }

    @Test
    void hibernateEntitiesRunNoSqlAndDoNotCountTheSession() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        try (SessionFactory factory = Library.open()) {
            List<Object> values;
            long statements;
            try (Session session = factory.openSession()) {
                Library.Author author = session.find(Library.Author.class, 1L);
                Library.Book book = session.find(Library.Book.class, 200L);
                session.createQuery("from Book where author.id = 3", Library.Book.class)
                        .list();
                values = List.of(
                        author,
                        book,
                        book.author,
                        author.books,
                        Collections.unmodifiableList(author.books),
                        Collections.unmodifiableList(new ArrayList<>(List.of(author, book))));
                statements = factory.getStatistics().getPrepareStatementCount();
                assertThat(values.stream().map(value -> size(cache, value)))
                        .allMatch(bytes -> bytes > 50 && bytes < 1_500);
                assertThat(Hibernate.isInitialized(author.books) || Hibernate.isInitialized(book.author))
                        .isFalse();
            }
            assertThat(values.stream().map(value -> size(cache, value))).allMatch(bytes -> bytes > 50 && bytes < 1_500);
            assertThat(factory.getStatistics().getPrepareStatementCount()).isEqualTo(statements);
        }
    }
}
