package org.apache.spark.sql.datatest

import java.io.File
import java.util.TimeZone

import scala.collection.JavaConverters._
import scala.collection.mutable

import com.fasterxml.jackson.databind.ObjectMapper
import org.apache.hadoop.fs.Path
import org.apache.spark.scheduler.TaskSchedulerImpl
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.TableIdentifier
import org.apache.spark.sql.catalyst.catalog._
import org.apache.spark.sql.catalyst.parser.CatalystSqlParser
import org.apache.spark.sql.delta.files.TahoeLogFileIndex
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}
import org.apache.spark.sql.execution.streaming.state.StateStore
import org.apache.spark.sql.types.StructType

/**
 * The Python host's operations in the JVM, each one Py4J call. Each test's session is made from `base`, which runs
 * nothing.
 */
class Metastore(base: SparkSession) {
  private val context = base.sparkContext
  private val catalog = base.sharedState.externalCatalog
  private val jvmState = new JvmState(context)
  private val addedAtStart = context.listFiles().size + context.listJars().size
  private val deltaLogs = new DeltaLogs
  private var warehouse = ""

  /** A session of its own gives a test new settings, temporary views and functions. */
  def open(root: String, warehouse: String, workingDir: String, timeZone: String): SparkSession = {
    Mounts.root = root
    Mounts.workingDir = workingDir
    TimeZone.setDefault(TimeZone.getTimeZone(timeZone))
    this.warehouse = warehouse
    forgetCatalog()
    val session = base.newSession()
    session.sessionState.conf.setConfString("spark.sql.warehouse.dir", new Path("file", null, warehouse).toString)
    SparkSession.setDefaultSession(session)
    SparkSession.setActiveSession(session)
    session
  }

  /** The JSON has for each schema `[catalog, schema]`, and for each table those, its name and its folder. */
  def register(json: String): Unit = {
    val entries = new ObjectMapper().readValue(json, classOf[Array[Array[String]]])
    deltaLogs.expect(entries.toSeq.flatMap(_.lift(3)))
    for (entry <- entries) {
      val schema = Names.stored(entry(0), entry(1))
      Seq(Names.stored(entry(0), "default"), schema).foreach(createSchema)
      if (entry.length > 2) createTable(schema, Names.lower(entry(2)), entry(3))
    }
  }

  private def createSchema(name: String): Unit = if (!catalog.databaseExists(name)) {
    val folder = if (name == "default") new File(warehouse) else new File(warehouse, s"$name.db")
    catalog.createDatabase(CatalogDatabase(name, "", uri(folder.getPath), Map.empty), ignoreIfExists = true)
  }

  // Delta keeps a table's schema in its log, so nothing is read until the table is used.
  private def createTable(schema: String, name: String, folder: String): Unit = {
    val storage = CatalogStorageFormat.empty.copy(locationUri = Some(uri(folder)))
    val table = TableIdentifier(name, Some(schema), Some(Names.Builtin))
    catalog.createTable(CatalogTable(table, CatalogTableType.MANAGED, storage, new StructType, Some("delta")), false)
  }

  private def uri(path: String): java.net.URI = new Path("file", null, path).toUri

  /** The catalog, schema and table that a name means now. */
  def qualify(session: SparkSession, name: String): java.util.List[String] = {
    val table = session.sessionState.sqlParser.parseTableIdentifier(name)
    val (catalog, schema) = table.database.fold(new Names(session).current)(Names.written)
    Seq(catalog, schema, Names.lower(table.table)).asJava
  }

  def storedSchema(session: SparkSession, name: String): String =
    new Names(session).schema(CatalystSqlParser.parseMultipartIdentifier(name))
      .map(part => s"`${part.replace("`", "``")}`").mkString(".")

  /** The folder of a Delta table, or null for whatever else the name means. */
  def deltaFolder(session: SparkSession, name: String): String = find(session, name).flatMap(folderOf).orNull

  /** The local folder of a table of any format, or null. */
  def tableFolder(session: SparkSession, name: String): String =
    find(session, name).flatMap(_.storage.locationUri).flatMap(onDisk).orNull

  /** Where a job's path lies on this machine, or null. */
  def localPath(path: String): String = onDisk(new Path(new Path("file", null, Mounts.workingDir), path).toUri).orNull

  /** As JSON, a `[name, path]` for each local file or folder whose present contents the frame reads. */
  def inputs(frame: DataFrame): String = {
    val scans = frame.queryExecution.analyzed.collectWithSubqueries { case scan: LogicalRelation => scan }
    val entries = for {
      scan <- scans
      index <- Seq(scan.relation).collect { case files: HadoopFsRelation => files.location }
      if !Some(index).collect { case log: TahoeLogFileIndex => log }.exists(_.isTimeTravelQuery)
      root <- index.rootPaths
      path <- onDisk(root.toUri)
    } yield Array(scan.catalogTable.fold(root.toUri.getPath)(writtenName), path)
    new ObjectMapper().writeValueAsString(entries.toArray)
  }

  private def writtenName(table: CatalogTable): String = {
    val (catalog, schema) = Names.written(table.database)
    s"$catalog.$schema.${table.identifier.table}".stripPrefix(s"${Names.Main}.default.")
  }

  private def find(session: SparkSession, name: String): Option[CatalogTable] = {
    val tables = session.sessionState.catalog
    if (session.sessionState.catalogManager.currentCatalog.name != Names.Builtin) return None
    session.sessionState.sqlParser.parseMultipartIdentifier(name).reverse.toList match {
      case last :: rest if rest.size < 2 || rest(1) == Names.Builtin =>
        val id = TableIdentifier(last, rest.headOption)
        if (tables.isTempView(id) || !tables.tableExists(id)) None else Some(tables.getTableRawMetadata(id))
      case _ => None
    }
  }

  /** Drops a table or a view without reading it. */
  def drop(session: SparkSession, name: String): Unit = {
    val id = session.sessionState.sqlParser.parseTableIdentifier(name)
    val tables = session.sessionState.catalog
    if (tables.isTempView(id)) tables.dropTable(id, ignoreIfNotExists = true, purge = false)
    if (tables.tableExists(id)) {
      forgetCachedData()
      tables.dropTable(id, ignoreIfNotExists = true, purge = false)
    }
  }

  /** The runner's files must be exact, whatever the job has set. */
  def writeParquet(frame: DataFrame, folder: String): Unit = {
    val conf = frame.sparkSession.sessionState.conf
    val exact = Map(
      "spark.sql.parquet.outputTimestampType" -> "TIMESTAMP_MICROS",
      "spark.sql.parquet.datetimeRebaseModeInWrite" -> "CORRECTED",
      "spark.sql.parquet.writeLegacyFormat" -> "false",
      "spark.sql.variant.writeShredding.enabled" -> "false")
    val before = conf.getAllConfs
    exact.foreach { case (key, value) => conf.setConfString(key, value) }
    try frame.write.option("compression", "none").parquet(new Path("file", null, folder).toString)
    finally exact.keys.foreach(key => before.get(key).fold(conf.unsetConf(key))(conf.setConfString(key, _)))
  }

  /** The local Delta tables as JSON, in the form that `register` takes. */
  def deltaTables(): String = {
    val entries = for {
      schema <- catalog.listDatabases()
      name <- catalog.listTables(schema)
      folder <- folderOf(catalog.getTable(schema, name))
    } yield Array(Names.written(schema)._1, Names.written(schema)._2, name, folder)
    new ObjectMapper().writeValueAsString(entries.toArray)
  }

  private def folderOf(table: CatalogTable): Option[String] =
    table.storage.locationUri.filter(_ => table.provider.exists(Names.lower(_) == "delta")).flatMap(onDisk)

  private def onDisk(uri: java.net.URI): Option[String] =
    Option(uri.getScheme).filter(Set("file", "dbfs")).map(scheme => Mounts.local(uri.getPath, scheme == "dbfs").getPath)

  def writtenNames(text: String): String = Names.restore(text)

  /** Forgets every table of the running test, and leaves their files. */
  def forgetTables(session: SparkSession): Unit = {
    forgetCachedData()
    forgetCatalog()
    session.sessionState.catalog.clearTempTables()
    session.sessionState.catalog.invalidateAllCachedTables()
    session.sessionState.catalogManager.setCurrentNamespace(Array("default"))
  }

  private def forgetCatalog(): Unit = {
    base.sharedState.globalTempViewManager.clear()
    // Dropping would delete the files, which a failed test keeps.
    val schemas = classOf[InMemoryCatalog].getDeclaredField("catalog")
    schemas.setAccessible(true)
    schemas.get(catalog.unwrapped).asInstanceOf[mutable.Map[_, _]].clear()
    createSchema("default")
  }

  private def forgetCachedData(): Unit = {
    base.sharedState.cacheManager.clearCache()
    deltaLogs.forgetChanged()
  }

  /** Cleans up after a test. Gives the reason if the JVM must be restarted, or null. */
  def close(): String = {
    context.cancelAllJobs()
    forgetCachedData()
    // Delta unpersists its own RDDs.
    for (rdd <- context.getPersistentRDDs.values if !s"${rdd.name}".startsWith("Delta Table State")) rdd.unpersist()
    context.checkpointDir = None
    context.getLocalProperties.clear()
    StateStore.stop()
    jvmState.restore()
    if (context.isStopped) "it stopped the SparkContext"
    else if (context.listFiles().size + context.listJars().size != addedAtStart) "it added a file or a jar to Spark"
    else if (!tasksEnd()) "a task of it would not stop"
    else null
  }

  // A task that still ran could write into the next test's folder.
  private def tasksEnd(): Boolean = {
    val scheduler = context.taskScheduler.asInstanceOf[TaskSchedulerImpl]
    val deadline = System.nanoTime + 4e9.toLong
    def running = scheduler.runningTasksByExecutors.values.sum > 0
    while (running && System.nanoTime < deadline) Thread.sleep(20)
    !running
  }
}
