package dev.keyspace.corpus;

import static dev.keyspace.corpus.Sample.alike;
import static dev.keyspace.corpus.Sample.equal;
import static dev.keyspace.corpus.Sample.pairs;
import static dev.keyspace.corpus.Sample.refused;
import static dev.keyspace.corpus.Sample.text;
import static dev.keyspace.corpus.Sample.texts;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBiMap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Multimap;
import com.google.common.collect.Range;
import com.google.protobuf.ByteString;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import kotlin.Pair;
import kotlin.Unit;
import kotlin.collections.CollectionsKt;
import kotlin.collections.MapsKt;
import kotlin.collections.SetsKt;
import kotlin.ranges.IntRange;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.data.projection.SpelAwareProxyProjectionFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.util.function.ThrowingSupplier;

/** Values of Spring, Jackson, Guava, protobuf and Kotlin. */
final class LibrarySamples {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final SpelAwareProxyProjectionFactory PROJECTIONS = new SpelAwareProxyProjectionFactory();

    private LibrarySamples() {}

    public interface Summary {
        String getText();
    }

    private static UserDetails user(int number) {
        return User.withUsername(text(number))
                .password(text(-number))
                .roles("A" + number, "B" + number)
                .build();
    }

    private static HttpHeaders headers(int number) {
        HttpHeaders headers = new HttpHeaders();
        texts(number, 5).forEach(text -> headers.add("X-" + text.replace(' ', '-'), text));
        return headers;
    }

    private static Struct struct(int number) {
        Struct.Builder builder = Struct.newBuilder();
        pairs(number, 3)
                .forEach((key, value) -> builder.putFields(
                        key, Value.newBuilder().setStringValue(value).build()));
        return builder.build();
    }

    private static List<String> builtList(int number) {
        List<String> builder = CollectionsKt.createListBuilder();
        builder.addAll(texts(number, 20));
        return CollectionsKt.build(builder);
    }

    private static <M extends Multimap<String, String>> M filled(M map, int number) {
        pairs(number, 10).forEach(map::put);
        return map;
    }

    static List<Sample> all() {
        return Stream.concat(spring(), others()).toList();
    }

    private static Stream<Sample> spring() {
        return Stream.of(
                equal("Page", i -> new PageImpl<>(texts(i, 20), PageRequest.of(i, 20, Sort.by(text(i))), 1_000_000)),
                equal("an unpaged Page", i -> new PageImpl<>(texts(i, 20))),
                equal("Slice", i -> new SliceImpl<>(texts(i, 20), PageRequest.of(i, 20), true)),
                equal("PageRequest", i -> PageRequest.of(i, 20, Sort.Direction.DESC, text(i))),
                equal(
                        "Sort",
                        i -> Sort.by(
                                Sort.Order.asc(text(i)).ignoreCase(),
                                Sort.Order.desc(text(-i)).nullsLast())),
                refused(
                        "an interface projection",
                        i -> PROJECTIONS.createProjection(
                                Summary.class, new HashMap<>(Map.of("text", text(i).repeat(500))))),
                refused("a class proxy", i -> {
                    ProxyFactory factory = new ProxyFactory(new DatabaseSamples.Owner(i, text(i).repeat(100)));
                    return factory.getProxy();
                }),
                alike("User", LibrarySamples::user, user -> List.of(user, user.getPassword(), user.getAuthorities())),
                equal("authorities", i -> AuthorityUtils.createAuthorityList(texts(i, 10))),
                equal(
                        "Authentication",
                        i -> UsernamePasswordAuthenticationToken.authenticated(
                                user(i), null, user(i).getAuthorities())),
                alike(
                        "HttpHeaders",
                        LibrarySamples::headers,
                        headers -> List.of(
                                headers,
                                headers.getFirst(headers.toSingleValueMap()
                                        .keySet()
                                        .iterator()
                                        .next()
                                        .toUpperCase(Locale.ROOT)))),
                equal(
                        "ResponseEntity",
                        i -> ResponseEntity.ok()
                                .headers(headers(i))
                                .contentType(MediaType.TEXT_PLAIN)
                                .body(text(i))));
    }

    private static Stream<Sample> others() {
        return Stream.of(
                equal(
                        "a parsed JsonNode",
                        i -> ThrowingSupplier.of(() -> JSON.readTree(
                                        "{\"id\":" + i + ",\"on\":true,\"none\":null,\"price\":1.5,\"tags\":[\""
                                                + text(i) + "\",\"" + text(-i) + "\"]}"))
                                .get()),
                equal(
                        "a built JsonNode",
                        i -> JSON.createObjectNode()
                                .put("long", (long) i)
                                .put("decimal", new BigDecimal(i + ".50"))
                                .put(text(i), text(-i))),
                equal("ImmutableList", i -> ImmutableList.copyOf(texts(i, 20))),
                equal("ImmutableSet", i -> ImmutableSet.copyOf(texts(i, 20))),
                equal("ImmutableMap", i -> ImmutableMap.copyOf(pairs(i, 20))),
                equal("ImmutableSortedMap", i -> ImmutableSortedMap.copyOf(pairs(i, 20))),
                equal("ImmutableBiMap", i -> ImmutableBiMap.copyOf(pairs(i, 20))),
                equal(
                        "ImmutableListMultimap",
                        i -> ImmutableListMultimap.copyOf(pairs(i, 20).entrySet())),
                equal("ImmutableTable", i -> ImmutableTable.of(text(i), text(-i), texts(i, 5))),
                equal("ArrayListMultimap", i -> filled(ArrayListMultimap.create(), i)),
                equal("LinkedHashMultimap", i -> filled(LinkedHashMultimap.create(), i)),
                equal("HashMultiset", i -> HashMultiset.create(texts(i, 20))),
                equal("HashBiMap", i -> HashBiMap.create(pairs(i, 20))),
                equal("Range", i -> Range.atLeast(text(i))),
                equal("a protobuf message with a map", LibrarySamples::struct),
                equal("ByteString", i -> ByteString.copyFromUtf8(text(i).repeat(10))),
                equal(
                        "Kotlin's empty collections",
                        i -> List.of(text(i), CollectionsKt.emptyList(), SetsKt.emptySet(), MapsKt.emptyMap())),
                equal("Kotlin's listOf", i -> CollectionsKt.listOf(text(i), text(-i))),
                equal("Kotlin's buildList", LibrarySamples::builtList),
                equal("Kotlin's ArrayDeque", i -> new kotlin.collections.ArrayDeque<>(texts(i, 20))),
                equal("Kotlin's Pair with an object", i -> new Pair<>(text(i), Unit.INSTANCE)),
                equal("Kotlin's IntRange", i -> new IntRange(i, i + 10)));
    }
}
