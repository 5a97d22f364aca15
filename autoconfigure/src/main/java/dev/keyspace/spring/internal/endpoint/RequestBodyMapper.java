package dev.keyspace.spring.internal.endpoint;

import java.util.Map;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.InvocationContext;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvoker;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvokerAdvisor;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameters;

/**
 * Hands the write operation all members of the request. Actuator binds them to parameters by name, so it cannot pass
 * {@code lfu-log-factor}, and it would drop a misspelt name in silence.
 */
public final class RequestBodyMapper implements OperationInvokerAdvisor {
    @Override
    public OperationInvoker apply(
            EndpointId id, OperationType type, OperationParameters parameters, OperationInvoker invoker) {
        if (type != OperationType.WRITE || !id.toString().equals(KeyspaceEndpoint.ID)) {
            return invoker;
        }
        return context ->
                invoker.invoke(new InvocationContext(SecurityContext.NONE, Map.of("body", context.getArguments())));
    }
}
