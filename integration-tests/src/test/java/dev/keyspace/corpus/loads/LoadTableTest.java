package dev.keyspace.corpus.loads;

import static org.junit.jupiter.api.DynamicContainer.dynamicContainer;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every {@link Kind} of load in every {@link Situation}, for each {@link Tier} and {@link Wiring}, through the public API.
 *
 * <p>To add a kind or a wiring, add a constant. To add a situation, add a method to one of the classes below. A cell is
 * named like {@code miss.SYNC_MONO.SHARED.TTL_ONLY.DEFAULT}, and {@code -Dcells=<regular expression>} runs only those
 * whose names contain a match.
 */
class LoadTableTest {
    private static final List<Class<?>> SITUATIONS = List.of(
            BasicSituations.class,
            RefreshSituations.class,
            FailureSituations.class,
            DisabledSituations.class,
            TransactionSituations.class,
            PropagationSituations.class,
            TtlSituations.class,
            TypeSituations.class);

    private static final Pattern CHOSEN = Pattern.compile(System.getProperty("cells", ""));

    private static Deployment deployment;

    /** The place of one cell in the table. */
    private record Position(Method situation, Kind kind, Tier tier, Settings settings, Wiring wiring) {
        String name() {
            return String.join(".", situation.getName(), kind.name(), tier.name(), settings.name(), wiring.name());
        }
    }

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        deployment = new Deployment(folder);
    }

    @AfterAll
    static void stop() throws IOException {
        deployment.close();
    }

    @TestFactory
    Stream<DynamicNode> loads() {
        return SITUATIONS.stream()
                .flatMap(group -> Stream.of(group.getDeclaredMethods()).sorted(Comparator.comparing(Method::getName)))
                .filter(method -> method.isAnnotationPresent(Situation.class))
                .map(situation -> dynamicContainer(
                        situation.getName(),
                        positionsOf(situation).stream()
                                .filter(position ->
                                        CHOSEN.matcher(position.name()).find())
                                .map(position -> dynamicTest(position.name(), () -> run(position)))));
    }

    private static List<Position> positionsOf(Method method) {
        Situation situation = method.getAnnotation(Situation.class);
        List<Position> positions = new ArrayList<>();
        for (Wiring wiring : Wiring.values()) {
            for (Kind kind : kindsOf(situation, wiring)) {
                for (Tier tier : tiersOf(situation, wiring)) {
                    for (Settings settings : situation.value()) {
                        positions.add(new Position(method, kind, tier, settings, wiring));
                    }
                }
            }
        }
        return positions;
    }

    private static List<Kind> kindsOf(Situation situation, Wiring wiring) {
        return Stream.of(Kind.values())
                .filter(wiring::supports)
                .filter(kind -> Stream.of(situation.with()).allMatch(kind::has))
                .filter(kind -> Stream.of(situation.without()).noneMatch(kind::has))
                .toList();
    }

    private static List<Tier> tiersOf(Situation situation, Wiring wiring) {
        return Stream.of(situation.tiers()).filter(wiring::supports).toList();
    }

    private static void run(Position position) throws IllegalAccessException {
        Node node = deployment.node(position.wiring(), position.tier(), position.settings());
        if (List.of(position.situation().getAnnotation(Situation.class).with()).contains(Trait.TAGS)) {
            node = node.withTags();
        }
        try {
            position.situation()
                    .invoke(null, new Cell(deployment, node, position.kind(), position.tier(), position.name()));
        } catch (InvocationTargetException failed) {
            // Maven's summary shows only the number of a dynamic test, so the message names the cell.
            throw new AssertionError(position.name() + ": " + failed.getCause().getMessage(), failed.getCause());
        }
    }
}
