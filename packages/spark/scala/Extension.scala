package org.apache.spark.sql.datatest

import org.apache.spark.sql.{SparkSession, SparkSessionExtensions}
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical.{LogicalPlan, Project, UnaryNode}
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.types.StringType

/** This extension is listed after Delta's extension, so that three-level names reach what Delta's parser makes too. */
class Extension extends (SparkSessionExtensions => Unit) {
  override def apply(extensions: SparkSessionExtensions): Unit = {
    extensions.injectParser((session, parser) => NameParser.wrap(session, parser))
    extensions.injectResolutionRule(_ => ProjectWrittenNames)
    extensions.injectPostHocResolutionRule(session => new CurrentNames(session))
    extensions.injectOptimizerRule(session => new SingleFileScans(session))
  }
}

/** Wraps a SHOW or a DESCRIBE until its columns are known, when `ProjectWrittenNames` replaces it. */
case class WrittenNames(child: LogicalPlan) extends UnaryNode {
  override lazy val resolved: Boolean = false
  override def output: Seq[Attribute] = child.output
  override protected def withNewChildInternal(newChild: LogicalPlan): LogicalPlan = copy(newChild)
}

object WrittenNames {
  private val Shows = "Show(Tables|TableExtended|Views|CreateTable)|Describe(Relation|Namespace|DeltaDetailCommand)"

  def around(plan: LogicalPlan): LogicalPlan = if (plan.getClass.getSimpleName.matches(Shows)) WrittenNames(plan) else plan

  /** A cell that is one stored schema and no more, like SHOW TABLES' namespace, names the schema alone. */
  def cell(text: String): String =
    if (text == null) null
    else if (text == Names.Builtin) Names.Main
    else if (Names.isStored(text) && text.matches("\\w+")) Names.written(text)._2
    else Names.restore(text)
}

object ProjectWrittenNames extends Rule[LogicalPlan] {
  override def apply(plan: LogicalPlan): LogicalPlan = plan match {
    case WrittenNames(command) if command.resolved =>
      val columns = command.output.map {
        case text if text.dataType == StringType =>
          Alias(ScalaUDF((cell: String) => WrittenNames.cell(cell), StringType, Seq(text), Nil), text.name)()
        case other => other
      }
      Project(columns, command)
    case _ => plan
  }
}

/** Makes `current_catalog()` and `current_schema()` give the names that the user writes. */
class CurrentNames(session: SparkSession) extends Rule[LogicalPlan] {
  override def apply(plan: LogicalPlan): LogicalPlan = plan.resolveExpressions {
    case _: CurrentCatalog if isOurs => Literal(new Names(session).current._1)
    case _: CurrentDatabase if isOurs => Literal(new Names(session).current._2)
  }

  private def isOurs: Boolean = session.sessionState.catalogManager.currentCatalog.name == Names.Builtin
}
