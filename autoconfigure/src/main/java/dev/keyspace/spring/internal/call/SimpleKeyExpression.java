package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.OpPlus;
import org.springframework.expression.spel.ast.PropertyOrFieldReference;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;

/** A key expression that only reads and joins arguments, such as {@code #id} or {@code 'u:' + #user.name}, for a {@link Shortcut}. */
final class SimpleKeyExpression implements Function<@Nullable Object[], @Nullable Object> {
    private final SpelExpression expression;
    private final Map<String, Integer> positions;
    /** The argument that is the key as it stands, or -1. */
    private final int whole;

    private final StandardEvaluationContext standard = new StandardEvaluationContext();

    private SimpleKeyExpression(SpelExpression expression, Map<String, Integer> positions) {
        this.expression = expression;
        this.positions = positions;
        this.whole = expression.getAST() instanceof VariableReference variable
                ? requireNonNull(positions.get(variable.toStringAST().substring(1)))
                : -1;
    }

    /** Null for any other expression, which is left to Spring. */
    static @Nullable SimpleKeyExpression of(String text, Method method) {
        String[] names = new DefaultParameterNameDiscoverer().getParameterNames(method);
        Map<String, Integer> positions = new HashMap<>();
        for (int i = 0; i < method.getParameterCount(); i++) {
            positions.put("a" + i, i);
            positions.put("p" + i, i);
            positions.put(names == null ? "p" + i : names[i], i);
        }
        positions.keySet().removeAll(List.of("root", "this", "result"));
        try {
            SpelExpression expression = new SpelExpressionParser().parseRaw(text);
            return isSimple(expression.getAST(), false, positions.keySet())
                    ? new SimpleKeyExpression(expression, positions)
                    : null;
        } catch (RuntimeException forSpringToReport) {
            return null;
        }
    }

    /** A property or a method must follow a dot, or else it would be the root object's. */
    private static boolean isSimple(SpelNode node, boolean afterDot, Set<String> variables) {
        boolean chain = node instanceof CompoundExpression;
        boolean known = afterDot
                ? node instanceof PropertyOrFieldReference || node instanceof MethodReference
                : chain
                        || node instanceof Literal
                        || node instanceof OpPlus
                        || (node instanceof VariableReference
                                && variables.contains(node.toStringAST().substring(1)));
        return known
                && IntStream.range(0, node.getChildCount())
                        .allMatch(i -> isSimple(node.getChild(i), chain && i > 0, variables));
    }

    @Override
    public @Nullable Object apply(@Nullable Object[] arguments) {
        if (whole >= 0) {
            return arguments[whole];
        }
        StandardEvaluationContext context = new StandardEvaluationContext() {
            @Override
            public @Nullable Object lookupVariable(String name) {
                return arguments[requireNonNull(positions.get(name))];
            }
        };
        standard.applyDelegatesTo(context);
        return expression.getValue(context);
    }
}
