package dev.keyspace.spring.internal.fastpath;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.expression.BeanResolver;
import org.springframework.expression.ConstructorResolver;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.MethodResolver;
import org.springframework.expression.OperatorOverloader;
import org.springframework.expression.PropertyAccessor;
import org.springframework.expression.TypeComparator;
import org.springframework.expression.TypeConverter;
import org.springframework.expression.TypeLocator;
import org.springframework.expression.TypedValue;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.Elvis;
import org.springframework.expression.spel.ast.Indexer;
import org.springframework.expression.spel.ast.InlineList;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.OpDec;
import org.springframework.expression.spel.ast.OpInc;
import org.springframework.expression.spel.ast.Operator;
import org.springframework.expression.spel.ast.OperatorNot;
import org.springframework.expression.spel.ast.PropertyOrFieldReference;
import org.springframework.expression.spel.ast.Ternary;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;

/**
 * A key or a condition that needs nothing but a call's arguments and its method's name and class, such as {@code 'u:' + #user.name} or {@code #id > 0}, for a
 * {@link FastHit}.
 */
final class ArgumentExpression {
    private static final String ROOT = "root";

    /** The properties of Spring's root object that {@link Root} has too. */
    private static final Set<String> OF_ROOT = Set.of("args", "methodName", "targetClass");

    private final SpelExpression expression;
    private final Method method;
    private final Class<?> targetClass;
    private final Map<String, Integer> positions;

    /** The argument that is the result as it stands, or -1. */
    private final int whole;

    private final PureCalls calls = new PureCalls();

    /** Its accessors and resolvers remember what they have found, so all evaluations share them. */
    private final StandardEvaluationContext standard = calls.newContext();

    /** Public, so that SpEL may read it. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    public record Root(@Nullable Object[] args, String methodName, Class<?> targetClass) {}

    private ArgumentExpression(
            SpelExpression expression, Map<String, Integer> positions, Method method, Class<?> targetClass) {
        this.expression = expression;
        this.method = method;
        this.targetClass = targetClass;
        this.positions = positions;
        this.whole = expression.getAST() instanceof VariableReference variable
                ? requireNonNull(positions.get(nameOf(variable)))
                : -1;
    }

    /** Null for any other expression, which is left to Spring. */
    static @Nullable ArgumentExpression of(String text, Method method, Class<?> targetClass) {
        String[] names = new DefaultParameterNameDiscoverer().getParameterNames(method);
        Map<String, Integer> positions = new HashMap<>();
        for (int i = 0; i < method.getParameterCount(); i++) {
            positions.put("a" + i, i);
            positions.put("p" + i, i);
            positions.put(names == null ? "p" + i : names[i], i);
        }
        positions.keySet().removeAll(List.of(ROOT, "this", "result"));
        try {
            SpelExpression expression = new SpelExpressionParser().parseRaw(text);
            return isSimple(expression.getAST(), false, positions.keySet())
                    ? new ArgumentExpression(expression, positions, method, targetClass)
                    : null;
        } catch (RuntimeException forSpringToReport) {
            return null;
        }
    }

    /** A property, a method or an index that follows nothing is the root object's. */
    private static boolean isSimple(SpelNode node, boolean follows, Set<String> variables) {
        boolean chain = node instanceof CompoundExpression;
        boolean known = follows
                ? node instanceof PropertyOrFieldReference || node instanceof MethodReference || node instanceof Indexer
                : chain
                        || onlyComputes(node)
                        || isPropertyOfRoot(node)
                        || (node instanceof VariableReference variable && variables.contains(nameOf(variable)));
        boolean namesRoot = chain
                && node.getChild(0) instanceof VariableReference variable
                && nameOf(variable).equals(ROOT)
                && isPropertyOfRoot(node.getChild(1));
        return known
                && IntStream.range(namesRoot ? 1 : 0, node.getChildCount())
                        .allMatch(i -> isSimple(node.getChild(i), chain && i > 0, variables));
    }

    private static boolean isPropertyOfRoot(SpelNode node) {
        return node instanceof PropertyOrFieldReference property && OF_ROOT.contains(property.getName());
    }

    private static boolean onlyComputes(SpelNode node) {
        return node instanceof Literal
                || node instanceof InlineList
                || node instanceof Ternary
                || node instanceof Elvis
                || node instanceof OperatorNot
                || (node instanceof Operator && !(node instanceof OpInc || node instanceof OpDec));
    }

    private static String nameOf(VariableReference variable) {
        return variable.toStringAST().substring(1);
    }

    /** Null once the expression has turned out to need a call that might change something. */
    @Nullable
    Object valueFor(@Nullable Object[] arguments) {
        return whole >= 0 ? arguments[whole] : calls.hasRefused() ? null : expression.getValue(new Context(arguments));
    }

    /** A result that Spring would first have to convert counts as false, which leaves the call to Spring. */
    boolean holdsFor(@Nullable Object[] arguments) {
        return Boolean.TRUE.equals(valueFor(arguments));
    }

    /** One object for each evaluation, where a {@link StandardEvaluationContext} takes a dozen. */
    private final class Context implements EvaluationContext {
        private final @Nullable Object[] arguments;

        Context(@Nullable Object[] arguments) {
            this.arguments = arguments;
        }

        @Override
        public @Nullable Object lookupVariable(String name) {
            return arguments[requireNonNull(positions.get(name))];
        }

        @Override
        public void setVariable(String name, @Nullable Object value) {
            throw new UnsupportedOperationException("An expression with an assignment is left to Spring");
        }

        @Override
        public TypedValue getRootObject() {
            return new TypedValue(new Root(arguments, method.getName(), targetClass));
        }

        @Override
        public List<PropertyAccessor> getPropertyAccessors() {
            return standard.getPropertyAccessors();
        }

        @Override
        public List<ConstructorResolver> getConstructorResolvers() {
            return standard.getConstructorResolvers();
        }

        @Override
        public List<MethodResolver> getMethodResolvers() {
            return standard.getMethodResolvers();
        }

        @Override
        public @Nullable BeanResolver getBeanResolver() {
            return null;
        }

        @Override
        public TypeLocator getTypeLocator() {
            return standard.getTypeLocator();
        }

        @Override
        public TypeConverter getTypeConverter() {
            return standard.getTypeConverter();
        }

        @Override
        public TypeComparator getTypeComparator() {
            return standard.getTypeComparator();
        }

        @Override
        public OperatorOverloader getOperatorOverloader() {
            return standard.getOperatorOverloader();
        }
    }
}
