package dev.keyspace.corpus.codec;

import static dev.keyspace.corpus.codec.Copies.copy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.util.SerializationUtils.serialize;

import com.google.common.collect.ImmutableSet;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.keyspace.Codec;
import dev.keyspace.internal.snapshot.SnapshotWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.security.oauth2.client.oidc.authentication.OidcIdTokenDecoderFactory;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserRequest;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserService;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.OAuth2TokenValidatorResult;
import org.springframework.security.oauth2.core.oidc.OidcIdToken;
import org.springframework.security.oauth2.core.oidc.user.OidcUser;
import org.springframework.security.oauth2.jose.jws.MacAlgorithm;
import org.springframework.security.oauth2.jwt.Jwt;

/** A URL is copied as its text, and its host is never looked up. */
class UrlTest {
    private static final String ISSUER = "https://localhost/realms/shop";

    private int lookups;

    record Link(URL target) {}

    static final class Page {
        private final URL address;
        private transient String rendered;

        Page(URL address) {
            this.address = address;
            this.rendered = "text";
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Page that && address.equals(that.address);
        }

        @Override
        public int hashCode() {
            return address.hashCode();
        }
    }

    /** A URL that counts the lookups of its host instead of making them. */
    private URL watched() throws IOException {
        return new URL(null, ISSUER, new URLStreamHandler() {
            @Override
            protected InetAddress getHostAddress(URL url) {
                lookups++;
                return null;
            }

            @Override
            protected URLConnection openConnection(URL url) {
                throw new UnsupportedOperationException();
            }
        });
    }

    /** The serial form of a URL holds its hash code once that has been asked for. */
    private static void assertUnhashed(Object url, String text) throws IOException {
        assertThat(serialize(url)).isEqualTo(serialize(new URL(text)));
    }

    /** The steps of a login after the provider has answered with its tokens. */
    private static OidcUser logIn() throws Exception {
        String secret = "s".repeat(32);
        ClientRegistration client = ClientRegistration.withRegistrationId("shop")
                .clientId("shop")
                .clientSecret(secret)
                .authorizationGrantType(AuthorizationGrantType.AUTHORIZATION_CODE)
                .redirectUri("{baseUrl}")
                .authorizationUri(ISSUER)
                .tokenUri(ISSUER)
                .build();
        SignedJWT signed = new SignedJWT(new JWSHeader(JWSAlgorithm.HS256), JWTClaimsSet.parse("""
                {"iss": "%s", "sub": "ann", "aud": "shop", "iat": 1700000000, "exp": 1700000300, "auth_time": 1700000000,
                 "email_verified": true, "amr": ["pwd"], "realm_access": {"roles": ["buyer"]}}""".formatted(ISSUER)));
        signed.sign(new MACSigner(secret));
        OidcIdTokenDecoderFactory decoders = new OidcIdTokenDecoderFactory();
        decoders.setJwsAlgorithmResolver(registration -> MacAlgorithm.HS256);
        decoders.setJwtValidatorFactory(registration -> token -> OAuth2TokenValidatorResult.success());
        Jwt jwt = decoders.createDecoder(client).decode(signed.serialize());
        OidcIdToken id = new OidcIdToken(jwt.getTokenValue(), jwt.getIssuedAt(), jwt.getExpiresAt(), jwt.getClaims());
        OAuth2AccessToken access = new OAuth2AccessToken(
                OAuth2AccessToken.TokenType.BEARER, "access", jwt.getIssuedAt(), jwt.getExpiresAt(), Set.of("openid"));
        return new OidcUserService().loadUser(new OidcUserRequest(client, access, id));
    }

    @Test
    void theUserOfALoginComesBackEqual() throws Exception {
        OidcUser user = logIn();
        OidcUser copy = copy(user);
        assertUnhashed(copy.getClaims().get("iss"), ISSUER);
        assertThat(copy).isEqualTo(user);
        assertThat(copy.getIdToken().getClaims()).isEqualTo(user.getIdToken().getClaims());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"https://ann@localhost:8443/a b?c=d#e", "file:/a", "jar:file:/a.jar!/b", "mailto:ann@localhost"})
    void comesBackAsAnOrdinaryUrl(String text) throws IOException {
        URL copy = copy(new URL[] {new URL(text)})[0];
        assertUnhashed(copy, text);
        assertThat(copy.getDefaultPort()).isEqualTo(new URL(text).getDefaultPort());
    }

    @Test
    void isNotLookedUpWhereNothingHashesIt() throws IOException {
        URL url = watched();
        List<Object> values = List.of(new Link(url), new Page(url), new HashMap<>(Map.of("home", url)));
        List<Object> copies = copy(values);
        assertUnhashed(((Page) copies.get(1)).address, ISSUER);
        assertThat(lookups).isZero();
    }

    @Test
    void isRefusedWhereReadingWouldHashIt() throws IOException {
        URL url = watched();
        List<Object> values = List.of(
                new HashSet<>(List.of(url)),
                new HashSet<>(List.of(new Link(url))),
                new HashMap<>(Map.of(List.of(url), 1)),
                Set.of(url, "a", "b"),
                ImmutableSet.of(url, "a"),
                new SimpleKey(url, 1),
                Collections.unmodifiableSet(Set.of(watched())),
                Map.of(watched(), 1).keySet());
        lookups = 0;
        for (Object value : values) {
            assertThatThrownBy(() -> Copies.CODEC.encode(value)).hasMessageContaining("Use a java.net.URI");
        }
        assertThatThrownBy(() -> SnapshotWriter.encodeKey(Copies.CODEC, url))
                .hasMessageContaining("Use a java.net.URI");
        assertThat(lookups).isZero();
    }

    @Test
    void isRefusedIfItsTextMeansAnotherUrl() throws IOException {
        URL url = new URL("https", "localhost", "path");
        assertThatThrownBy(() -> Copies.CODEC.encode(url)).hasMessageContaining("not well formed");
    }

    /** Every later release must read these bytes. */
    @Test
    void isReadFromItsStoredForm() {
        byte[] bytes = HexFormat.of().parseHex("02ee070168747470733a2f2f6c6f63616c686f73742f7265616c6d732f73686ff0");
        assertThat(Copies.CODEC.decode(bytes)).isInstanceOf(URL.class).hasToString(ISSUER);
    }

    @Test
    void keepsItsSerialFormWhereItsPackageIsAllowed() throws IOException {
        Codec codec = Copies.allowing("java.net");
        byte[] bytes = codec.encode(new URL(ISSUER));
        assertThat(new String(bytes, StandardCharsets.ISO_8859_1)).contains("java.net.UR");
        assertThat(codec.decode(bytes)).hasToString(ISSUER);
    }
}
