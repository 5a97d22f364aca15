package dev.keyspace.spring.internal.codec;

import java.util.regex.Pattern;

/**
 * The value types of the JDK and of common libraries that may be read back without being allowed by package. Each holds
 * data and nothing else: none calls a function that it was given, loads a class by name, or does I/O when it is read,
 * hashed or compared. Whatever they contain must be allowed in its turn.
 */
final class BuiltInAllowList {
    private static final Pattern JDK = anyOf(
            "java.util.(CollSer|GregorianCalendar|JapaneseImperialCalendar|SimpleTimeZone|Stack|PriorityQueue|EnumSet$SerializationProxy)",
            "java.util.Collections$((Unmodifiable|Synchronized|Checked)(Sorted|Navigable|Sequenced|RandomAccess)?(Collection|List|Set|Map)($Empty\\w+)?|SetFromMap|ReverseComparator2)",
            "java.util.TreeMap$(Ascending|Descending)SubMap",
            "java.util.Comparators$NullComparator",
            "java.util.concurrent.(ConcurrentSkipList(Map($SubMap)?|Set)|ConcurrentLinkedDeque|LinkedBlocking(Queue|Deque))",
            "java.util.concurrent.atomic.(Atomic(Boolean|Reference|IntegerArray|LongArray)|(Long|Double)Adder($SerializationProxy)?)",
            "java.util.concurrent.locks.(ReentrantLock($NonfairSync)?|AbstractQueuedSynchronizer$ConditionObject)",
            "java.util.regex.Pattern|java.io.File|java.math.MathContext|java.awt.(Color|Point|Dimension|Rectangle)",
            "java.lang.(StringBuffer|StackTraceElement|Throwable)|java.(lang|io|util|util.concurrent|time|time.format|net|sql).\\w*Exception",
            "java.net.(Inet[46]?Address|InetSocketAddress)",
            "java.time.(Ser|chrono.(Ser|\\w+Date)|zone.Ser)",
            "java.security.(KeyRep|KeyPair|cert.Certificate$CertificateRep)|javax.crypto.spec.SecretKeySpec|javax.security.auth.x500.X500Principal",
            "javax.xml.namespace.QName|sun.util.(BuddhistCalendar|calendar.ZoneInfo)");

    private static final Pattern LIBRARIES = anyOf(
            "org.springframework.data.domain.(PageImpl|SliceImpl|PageRequest|Unpaged|Sort($(Order|Direction|NullHandling))?|Limit$\\w+|Range($Bound)?|(Keyset|Offset)ScrollPosition|ScrollPosition$Direction)",
            "org.springframework.data.(geo.(Point|Box|Circle|Distance|Metrics)|util.Pair|web.PagedModel|jpa.domain.JpaSort($JpaOrder)?)",
            "org.hibernate.collection.spi.Persistent(Bag|IdentifierBag|List|Set|SortedSet|Map|SortedMap)",
            "org.hibernate.proxy.(pojo.bytebuddy.SerializableProxy|HibernateProxy|ProxyConfiguration)|org.hibernate.engine.spi.PrimeAmongSecondarySupertypes",
            "org.springframework.security.core.(GrantedAuthority|authority.(Simple|Factor)GrantedAuthority|userdetails.User($AuthorityComparator)?|context.SecurityContextImpl)",
            "org.springframework.security.(authentication.(UsernamePassword|Anonymous|RememberMe)AuthenticationToken|web.authentication.WebAuthenticationDetails)",
            "org.springframework.security.oauth2.(jwt.Jwt|core.(OAuth2(Access|Refresh)Token($TokenType)?|user.(DefaultOAuth2User|OAuth2UserAuthority)|oidc.(OidcIdToken|OidcUserInfo|user.(DefaultOidcUser|OidcUserAuthority))))",
            "org.springframework.util.(LinkedCaseInsensitiveMap($1)?|LinkedMultiValueMap|MultiValueMapAdapter|UnmodifiableMultiValueMap|MimeType|unit.DataSize)",
            "org.springframework.http.((ReadOnly)?HttpHeaders|Http(Status|Method|Entity)|DefaultHttpStatusCode|ResponseEntity|MediaType|ProblemDetail)",
            "(com.fasterxml|tools).jackson.databind.node.(\\w+Node|JsonNodeFactory)",
            "com.google.common.collect.(\\w*Immutable(Sorted|Enum)?(List|Set|Map|BiMap|Multiset|Table|RangeSet|RangeMap|ListMultimap|SetMultimap|Entry)($\\w*SerializedForm)?)",
            "com.google.common.collect.((ArrayList|LinkedList|Hash|LinkedHash|Tree)Multimap|(Hash|LinkedHash|Tree)Multiset|HashBiMap|HashBasedTable($Factory)?)",
            "com.google.common.collect.(Range|Cut$\\w+|BoundType|(Reverse)?NaturalOrdering|ComparatorOrdering|ReverseOrdering)",
            "com.google.common.(base.(Present|Absent)|primitives.(Immutable\\w+Array|Unsigned(Integer|Long))|net.HostAndPort)",
            "kotlin.(Pair|Triple|Unit|U(Byte|Short|Int|Long)|InitializedLazyImpl|time.Duration|ranges.(Int|Long|Char)Range|collections.(Empty(List|Set|Map)|ArrayDeque|IndexedValue))");

    /** Their serial form is JSON text, in which a long would come back as an int. Their fields hold all there is. */
    private static final Pattern BY_FIELDS = anyOf("(com.fasterxml|tools).jackson.databind.node.\\w+");

    /**
     * These are kept as the JDK's unmodifiable views, because their serial forms allocate whatever length the input
     * claims.
     */
    private static final Pattern AS_VIEWS = anyOf(
            "kotlin.collections.builders.(List|Set|Map)Builder($\\w+)?",
            "kotlin.enums.EnumEntriesList",
            "java.util.Collections$CopiesList");

    private BuiltInAllowList() {}

    /** In these patterns a dot and a dollar sign stand for themselves. */
    private static Pattern anyOf(String... patterns) {
        return Pattern.compile(String.join("|", patterns).replace(".", "\\.").replace("$", "\\$"));
    }

    static boolean includes(String name) {
        return JDK.matcher(name).matches() || LIBRARIES.matcher(name).matches();
    }

    static boolean isKeptByFields(Class<?> type) {
        return BY_FIELDS.matcher(type.getName()).matches();
    }

    static boolean isKeptAsView(Class<?> type) {
        return AS_VIEWS.matcher(type.getName()).matches();
    }

    /** Whether calling {@code equals} on such an object, or on one that holds it, might run a query. */
    static boolean isLazy(Class<?> type) {
        return type.getName().startsWith("org.hibernate.");
    }
}
