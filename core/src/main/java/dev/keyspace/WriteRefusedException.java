package dev.keyspace;

/** A write was refused in a keyspace that was set to throw. The key has no value afterwards. */
public final class WriteRefusedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final RefusalReason reason;

    WriteRefusedException(RefusalReason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public RefusalReason reason() {
        return reason;
    }
}
