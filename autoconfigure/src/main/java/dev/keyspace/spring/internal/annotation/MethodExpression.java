package dev.keyspace.spring.internal.annotation;

import dev.keyspace.internal.log.Text;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.context.expression.MethodBasedEvaluationContext;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.expression.ParseException;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;

/** SpEL over one method's arguments. It is checked when it is made, so that a slip stops start-up. */
final class MethodExpression {
    static final String RESULT = "result";
    static final String ID = "id";

    private static final SpelExpressionParser PARSER = new SpelExpressionParser();
    private static final DefaultParameterNameDiscoverer NAMES = new DefaultParameterNameDiscoverer();

    private final SpelExpression expression;
    private final Method method;
    private final Set<String> variables = new HashSet<>();
    /** Its accessors and resolvers remember what they have found, so all evaluations share them. */
    private final StandardEvaluationContext shared = new StandardEvaluationContext();

    /**
     * What {@code #root} is, as in Spring's cache annotations.
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Root(
            Method method,
            String methodName,
            Object target,
            Class<?> targetClass,
            @Nullable Object[] args) {}

    /** Throws {@link IllegalArgumentException} for bad syntax, or a variable that is no argument and none of {@code extra}. */
    MethodExpression(String text, Method method, Set<String> extra, BeanFactory beans) {
        this.method = method;
        try {
            this.expression = PARSER.parseRaw(text);
        } catch (ParseException | IllegalArgumentException | IllegalStateException e) {
            throw new IllegalArgumentException(
                    "the expression " + Text.quote(text) + " is not valid SpEL; literal text needs single quotes. "
                            + e.getMessage(),
                    e);
        }
        collect(expression.getAST());
        Set<String> known = new TreeSet<>(extra);
        String[] names = NAMES.getParameterNames(method);
        // A suspending function has no name for its last parameter.
        for (int i = 0; i < method.getParameterCount(); i++) {
            known.addAll(List.of("p" + i, "a" + i, names == null || i >= names.length ? "p" + i : names[i]));
        }
        for (String variable : variables) {
            if (!known.contains(variable) && !variable.equals("root") && !variable.equals("this")) {
                throw new IllegalArgumentException("the expression " + Text.quote(text) + " uses #" + variable
                        + ", and the variables here are " + known);
            }
        }
        SpelNode first =
                expression.getAST() instanceof CompoundExpression path ? path.getChild(0) : expression.getAST();
        if (first instanceof org.springframework.expression.spel.ast.PropertyOrFieldReference word
                && Stream.of(Root.class.getRecordComponents())
                        .noneMatch(each -> each.getName().equals(word.getName()))) {
            throw new IllegalArgumentException(
                    "the expression " + Text.quote(text) + " is SpEL, so write '" + word.getName() + "' for text or #"
                            + word.getName() + " for a variable. The variables here are " + known);
        }
        shared.setBeanResolver(new BeanFactoryResolver(beans));
    }

    private void collect(SpelNode node) {
        if (node instanceof VariableReference) {
            variables.add(node.toStringAST().substring(1));
        }
        for (int i = 0; i < node.getChildCount(); i++) {
            collect(node.getChild(i));
        }
    }

    /** Whether this reaches into a result that is null, so that its failure is no fault. */
    boolean lacksResultIn(Map<String, @Nullable Object> values) {
        return uses(RESULT) && values.get(RESULT) == null;
    }

    boolean isLiteral() {
        return expression.getAST() instanceof Literal;
    }

    boolean uses(String variable) {
        return variables.contains(variable);
    }

    @Nullable
    Object evaluate(Object target, @Nullable Object[] arguments, Map<String, @Nullable Object> values) {
        Root root = new Root(method, method.getName(), target, AopUtils.getTargetClass(target), arguments);
        MethodBasedEvaluationContext context = new MethodBasedEvaluationContext(root, method, arguments, NAMES) {
            @Override
            public @Nullable Object lookupVariable(String name) {
                return values.containsKey(name) ? values.get(name) : super.lookupVariable(name);
            }
        };
        shared.applyDelegatesTo(context);
        return expression.getValue(context);
    }

    @Override
    public String toString() {
        return Text.quote(expression.getExpressionString());
    }
}
