package dev.keyspace.corpus;

import static dev.keyspace.corpus.Sample.alike;
import static dev.keyspace.corpus.Sample.equal;
import static dev.keyspace.corpus.Sample.refused;
import static dev.keyspace.corpus.Sample.text;
import static dev.keyspace.corpus.Sample.texts;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.security.interfaces.RSAPublicKey;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Scanner;
import java.util.zip.CRC32;
import okhttp3.Headers;
import org.springframework.util.function.ThrowingSupplier;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.http.apache.ApacheHttpClient;
import software.amazon.awssdk.http.apache.ProxyConfiguration;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.GetItemResponse;

/** What the clients of other services return: the AWS SDK, Nimbus and OkHttp. */
final class ClientSamples {
    private static final DynamoDbClient DYNAMO =
            ThrowingSupplier.of(() -> client(startDynamo())).get();

    private ClientSamples() {}

    /** Serves one connection at a time, until the JVM ends. */
    private static URI startDynamo() throws IOException {
        ServerSocket server = new ServerSocket(0, 0, InetAddress.getByName("127.0.0.1"));
        Thread thread = new Thread(() -> {
            while (true) {
                try (Socket socket = server.accept()) {
                    answer(socket);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        });
        thread.setDaemon(true);
        thread.start();
        return URI.create("http://127.0.0.1:" + server.getLocalPort());
    }

    /** Each answer is a single write. The JDK's HttpServer makes two, and the second waits 40 ms for an acknowledgement. */
    private static void answer(Socket socket) throws IOException {
        Scanner requests = new Scanner(socket.getInputStream(), UTF_8);
        while (requests.findWithinHorizon("\"N\":\"(\\d+)\"", 0) != null) {
            String id = requests.match().group(1);
            String body = """
                    {"Item": {"id": {"N": "#"}, "name": {"S": "%s"}, "tags": {"SS": ["a#", "b#"]},
                      "image": {"B": "AAECAwQFBgc="}, "maker": {"M": {"city": {"S": "city #"}}}}}
                    """.formatted("item #".repeat(600)).replace("#", id);
            CRC32 checksum = new CRC32();
            checksum.update(body.getBytes(UTF_8));
            String head = "HTTP/1.1 200 OK\r\nx-amzn-RequestId: %s\r\nx-amz-crc32: %d\r\nContent-Length: %d\r\n\r\n"
                    .formatted(id.repeat(13), checksum.getValue(), body.length());
            socket.getOutputStream().write((head + body).getBytes(UTF_8));
        }
    }

    /** All is set here, so that the SDK takes no endpoint, proxy or credentials from its surroundings. */
    private static DynamoDbClient client(URI endpoint) {
        return DynamoDbClient.builder()
                .endpointOverride(endpoint)
                .endpointDiscoveryEnabled(false)
                .region(Region.EU_WEST_1)
                .defaultsMode(DefaultsMode.STANDARD)
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create("fake", "fake")))
                .overrideConfiguration(settings ->
                        settings.defaultProfileFile(ProfileFile.aggregator().build()))
                .httpClientBuilder(ApacheHttpClient.builder()
                        .proxyConfiguration(ProxyConfiguration.builder()
                                .useSystemPropertyValues(false)
                                .useEnvironmentVariableValues(false)
                                .build()))
                .build();
    }

    private static GetItemResponse item(int number) {
        return DYNAMO.getItem(
                request -> request.tableName("items").key(Map.of("id", AttributeValue.fromN("" + number))));
    }

    private static SignedJWT token(int number) {
        return ThrowingSupplier.of(() -> {
                    SignedJWT signed = new SignedJWT(
                            new JWSHeader(JWSAlgorithm.HS256),
                            new JWTClaimsSet.Builder()
                                    .subject(text(number))
                                    .audience(texts(number, 2))
                                    .expirationTime(new Date(number * 1_000L))
                                    .claim("roles", texts(-number, 5))
                                    .build());
                    signed.sign(new MACSigner(new byte[32]));
                    SignedJWT parsed = SignedJWT.parse(signed.serialize());
                    parsed.getJWTClaimsSet();
                    return parsed;
                })
                .get();
    }

    private static JWKSet keys(int number) {
        RSAKey key = new RSAKey.Builder((RSAPublicKey) JdkSamples.RSA.getPublic())
                .keyID(text(number))
                .algorithm(JWSAlgorithm.RS256)
                .build();
        return ThrowingSupplier.of(() -> JWKSet.parse(new JWKSet(key).toString()))
                .get();
    }

    static List<Sample> all() {
        // The SDK's first call loads its classes, which must not count towards a test's time limit.
        item(0);
        return List.of(
                refused("DynamoDB's GetItemResponse", ClientSamples::item),
                alike("SignedJWT", ClientSamples::token, SignedJWT::serialize),
                alike("JWKSet", ClientSamples::keys, JWKSet::getKeys),
                equal(
                        "OkHttp's Headers",
                        i -> Headers.of(texts(i, 10).stream()
                                .map(text -> text.replace(' ', '-'))
                                .toArray(String[]::new))));
    }
}
