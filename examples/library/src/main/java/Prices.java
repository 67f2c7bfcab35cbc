import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Result;
import dev.reprise.io.DataReader;
import java.nio.file.Path;

/** After {@code mvn install} in the checkout: {@code mvn -q compile exec:java -Dexec.args=../houses.csv}. */
public final class Prices {
    public static void main(String[] args) {
        Dataset houses = DataReader.defaults().targets("price").read(Path.of(args[0]));
        Result path = Lasso.defaults().crossValidate(10).fit(houses);
        System.out.println(path.fits().size() + " fits, converged: " + path.converged());
        System.out.println("per square metre: " + path.best().coefficients()[0]);
    }
}
