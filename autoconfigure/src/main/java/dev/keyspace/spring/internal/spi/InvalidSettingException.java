package dev.keyspace.spring.internal.spi;

/** A property that is unknown, has a bad value, or cannot be honoured. */
public final class InvalidSettingException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final String description;
    private final String action;

    public InvalidSettingException(String description, String action) {
        super(description + " " + action);
        this.description = description;
        this.action = action;
    }

    public String description() {
        return description;
    }

    public String action() {
        return action;
    }
}
