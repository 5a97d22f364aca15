package dev.keyspace.spring.internal.wiring;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Codec;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ClassUtils;

/** Finds the application's codec, or makes the default one if any setting needs it. */
public final class CodecFactory {
    private final KeyspaceProperties properties;
    private final ApplicationContext context;
    private final AllowedClasses allowed;

    public CodecFactory(KeyspaceProperties properties, ApplicationContext context) {
        this.properties = properties;
        this.context = context;
        List<String> packages = properties.startup().allowedPackages();
        BeanFactory beans = context.getAutowireCapableBeanFactory();
        if (packages.isEmpty() && AutoConfigurationPackages.has(beans)) {
            packages = AutoConfigurationPackages.get(beans);
        }
        // The context's loader is the restart loader under DevTools, which alone sees the current classes.
        this.allowed = new AllowedClasses(packages, requireNonNull(context.getClassLoader()));
    }

    public AllowedClasses allowed() {
        return allowed;
    }

    /** Null if there is no codec bean and no setting needs one. */
    public @Nullable Codec find() {
        Codec own = context.getBeanProvider(Codec.class).getIfAvailable();
        String needing = properties.settingThatNeedsCodec();
        if (own != null || needing == null) {
            return own;
        }
        if (!ClassUtils.isPresent("com.esotericsoftware.kryo.Kryo", context.getClassLoader())) {
            throw new InvalidSettingException(
                    needing + " needs a codec, but Kryo is not on the class path.",
                    "Add the dependency com.esotericsoftware:kryo:5.7.1, or define a bean of type dev.keyspace.Codec.");
        }
        try {
            Codec codec = new KryoCodec(allowed);
            codec.decode(codec.encode(List.of("probe", new int[1], Instant.EPOCH)));
            return codec;
        } catch (LinkageError | IllegalArgumentException e) {
            throw new InvalidSettingException(
                    needing + " needs Kryo 5.6 or later, but another library has brought a version that does not work: "
                            + e + ".",
                    "Add the dependency com.esotericsoftware:kryo:5.7.1 to your own build, or define a bean of type dev.keyspace.Codec.");
        }
    }
}
